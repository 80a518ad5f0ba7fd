// Runs route requests and puts the answers into names and words. Safe for any
// number of threads, each of which keeps a workspace.
#pragma once

#include <span>

#include "core/routing/evaluator.h"
#include "nines/v1/routing.pb.h"
#include "service/routing/route_request.h"

namespace nines {

// Leaves `compute_seconds` to the caller, who knows when the work began.
v1::Route AnswerRoute(const Snapshot& snapshot, const RouteRequest& request,
                      const Control& control);

// The same from a spec, with `compute_seconds`. A refusal is in `error`.
v1::Route AnswerOrRefuse(const Snapshot& snapshot, const v1::RouteSpec& spec,
                         const Booked& booked, const Control& control);

// The second half of AnswerRoute. It may search again, to explain a refusal.
v1::Route DescribeResult(const Snapshot& snapshot, const RouteRequest& request,
                         const RouteResult& result, const Control& control);

v1::Route EvaluateGiven(const Snapshot& snapshot, const GivenRoute& given);

// The paths with their figures and what they share, but no outcome.
v1::Route RenderRoute(const Snapshot& snapshot, NodeId source,
                      std::span<const NodeId> destinations,
                      std::span<const Path> paths, bool with_limiting_risks);
void RenderRisk(const Snapshot& snapshot, const RiskShare& share,
                v1::RouteRisk& risk);
// Says which delays, lengths or costs that the query turns on are assumed.
void WarnOfAssumedMeasures(const Snapshot& snapshot, const RouteQuery& query,
                           v1::Route& route);

}  // namespace nines
