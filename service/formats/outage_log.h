// A ticket system's export of outages, and a table of element types.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "nines/v1/estimation.pb.h"
#include "service/topology/snapshot.h"

namespace nines {

struct Ticket {
  RiskId risk;
  // In hours from the period's start. An open ticket's end is infinite.
  double start;
  double end;
};

struct OutageLog {
  double hours = 0;
  // Those that reach into the period.
  std::vector<Ticket> tickets;
  std::map<RiskId, std::string> types;
  std::vector<std::string> warnings;
};

absl::StatusOr<OutageLog> ReadOutageLog(
    const Snapshot& snapshot, const v1::EstimateFiguresRequest& request);

}  // namespace nines
