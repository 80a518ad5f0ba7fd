// Each adds its commands to the program.
#pragma once

#include "service/cli/command.h"

namespace nines {

void AddRouteCommands(Command& program);
void AddDesignCommands(Command& program);
void AddAnalysisCommands(Command& program);
void AddRiskCommands(Command& program);
void AddEstimateCommand(Command& program);
void AddJobCommands(Command& program);
void AddReservationCommands(Command& program);
void AddFileCommands(Command& program);
void AddTopologyCommands(Command& program);
void AddStoreCommands(Command& program);
void AddServeCommand(Command& program);

}  // namespace nines
