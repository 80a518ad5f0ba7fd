#include "service/cli/commands.h"

int main(int argc, char** argv) {
  return static_cast<int>(
      nines::Command::Main(argc, argv, [](nines::Command& program) {
        nines::AddFileCommands(program);
        nines::AddRouteCommands(program);
        nines::AddDesignCommands(program);
        nines::AddAnalysisCommands(program);
        nines::AddRiskCommands(program);
        nines::AddEstimateCommand(program);
        nines::AddJobCommands(program);
        nines::AddTopologyCommands(program);
        nines::AddReservationCommands(program);
        nines::AddServeCommand(program);
        nines::AddStoreCommands(program);
      }));
}
