// Explanations, connectivity and capacity for people to read.
#pragma once

#include "nines/v1/analysis.pb.h"

namespace nines {

void PrintExplanations(const v1::ExplainRoutesResponse& response);
void PrintConnectivity(const v1::Connectivity& connectivity);
void PrintCapacity(const v1::CapacityReliability& capacity);

}  // namespace nines
