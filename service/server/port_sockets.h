// The sockets that gRPC holds for one port, for the sake of a clean stop.
//
// gRPC's shutdown waits for every client to answer a ping, which an idle one
// does late or never, and it fails the calls that arrive meanwhile as
// CANCELLED, which nobody repeats. A connection that simply ends is UNAVAILABLE
// to its client, at once. gRPC has no call for that, and shows no sockets, so
// they are found among the process's own files, by their address.
#pragma once

#include <string>
#include <vector>

#include "core/model/control.h"

namespace nines {

class PortSockets {
 public:
  // Make it before the port opens, and give it the number afterwards.
  PortSockets();
  void Opened(int port);

  // Waits until the clients have what was written to them, or the deadline.
  void AwaitDelivery(Clock::time_point deadline) const;
  // Stops listening, and ends every connection. False if the port's sockets
  // were not found.
  bool HangUp();

 private:
  bool IsConnection(int file) const;
  std::vector<int> Connections() const;

  std::vector<int> other_listeners_;
  std::vector<int> listeners_;
  std::string port_;
  std::vector<std::string> hosts_;
};

}  // namespace nines
