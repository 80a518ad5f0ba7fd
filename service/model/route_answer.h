// Runs route requests and puts the answers into names and words. Safe for any
// number of threads, each of which keeps a workspace.
#pragma once

#include <span>

#include "nines/v1/routing.pb.h"
#include "service/model/route_request.h"

namespace nines {

// Leaves `compute_seconds` to the caller, who knows when the work began.
v1::Route AnswerRoute(const Snapshot& snapshot, const RouteRequest& request,
                      const Control& control);

// The same from a spec, with `compute_seconds`. A refusal is in `error`.
v1::Route AnswerOrRefuse(const Snapshot& snapshot, const v1::RouteSpec& spec,
                         const Control& control);

v1::Route EvaluateGiven(const Snapshot& snapshot, const GivenRoute& given);

v1::Path DescribePath(const Snapshot& snapshot, NodeId source,
                      const Path& path);

}  // namespace nines
