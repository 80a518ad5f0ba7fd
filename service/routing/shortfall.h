// Why a request was not met, and where "met" says less than it seems to. Each
// sentence here is a claim that a search has proved.
#pragma once

#include "service/routing/route_request.h"

namespace nines {

// `route` has the result's paths and limiting risks.
void ExplainShortfall(const Snapshot& snapshot, const RouteRequest& request,
                      const RouteResult& result, const Control& control,
                      v1::Route& route);
// For a result that is met.
void WarnIfMisleading(const Snapshot& snapshot, const RouteQuery& query,
                      const RouteResult& result, const Control& control,
                      v1::Route& route);

}  // namespace nines
