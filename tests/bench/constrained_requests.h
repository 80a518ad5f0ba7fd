// Requests with constraints: the listed ones, and the same classes drawn
// afresh.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/model/network.h"
#include "core/routing/query.h"
#include "tests/support/networks.h"

namespace nines::bench {

struct ConstrainedRequest {
  std::string kind;
  RouteQuery query;
  // The least unavailability or cost known.
  std::optional<double> best_known{};
  // Whether a route exists, if that is known.
  std::optional<bool> feasible{};
};

struct ConstrainedSet {
  Network network;
  std::vector<ConstrainedRequest> requests;
};

// `name` is a path in the shared workloads, without its extension.
ConstrainedSet ListedSet(const std::string& name);

// Every failure figure times a factor from 1/2 to 2, and new ends for every
// class. What is known comes from a longer search.
ConstrainedSet FreshSet(const ConstrainedSet& listed, test::Random& random);

// What a request minimises.
double ValueOf(const RouteQuery& query, const RouteResult& result);

}  // namespace nines::bench
