// What the server's operator allows the searches of a call.
//
// Searches start deep inside routes, bookings, moves, checks and analyses. So
// the policy goes with the call's thread, and applies wherever a route request
// is parsed: no handler can forget it. Jobs have threads of their own, and
// none.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "google/protobuf/repeated_field.h"

namespace nines {

struct RouteRequest;
struct RouteResult;

// For each search, as a request's own limits are. Zero for none.
struct SearchCaps {
  uint64_t max_work = 0;
  std::chrono::milliseconds max_time{0};
};

// While it lives, it holds for this thread. The static functions do nothing
// special on a thread without one.
class SearchPolicy {
 public:
  // Runs a search when its turn has come.
  using Turn = std::function<void(const std::function<void()>& search)>;
  using Warnings = google::protobuf::RepeatedPtrField<std::string>;

  explicit SearchPolicy(const SearchCaps& caps, Turn turn = nullptr);
  ~SearchPolicy();
  SearchPolicy(const SearchPolicy&) = delete;
  SearchPolicy& operator=(const SearchPolicy&) = delete;

  // Lowers the request's limits to the caps.
  static void Cap(RouteRequest& request);
  static void InTurn(const std::function<void()>& search);
  // Says so if a cap cut short the search, which took `seconds`. It may have
  // been for more than this route, as for a group or the least overlap, and
  // `rest_proven` says whether that is settled.
  static void WarnIfCut(const RouteRequest& request, const RouteResult& result,
                        double seconds, Warnings& warnings,
                        bool rest_proven = true);
  // The same for an answer that rests on all the call's searches so far.
  static void WarnIfAnyCut(Warnings& warnings);

 private:
  const SearchCaps caps_;
  const Turn turn_;
  SearchPolicy* const outer_;
  std::string last_warning_;
};

}  // namespace nines
