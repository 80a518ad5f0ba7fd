// Each adds its commands to the program.
#pragma once

#include "service/cli/command.h"

namespace nines {

void AddRouteCommands(Command& program);
void AddTopologyCommands(Command& program);
void AddServeCommand(Command& program);

}  // namespace nines
