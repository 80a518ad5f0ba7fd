// Shared protection, simulations, SLA risks and estimates for people to read.
#pragma once

#include "nines/v1/estimation.pb.h"
#include "nines/v1/simulation.pb.h"

namespace nines {

void PrintProtection(const v1::Protection& protection);
void PrintSimulation(const v1::Simulation& simulation);
void PrintSlaRisks(const v1::AssessSlaResponse& response);
void PrintEstimates(const v1::EstimateFiguresResponse& response);

}  // namespace nines
