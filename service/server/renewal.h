// Takes up changes to a server's certificates and its access policy.
#pragma once

#include <thread>
#include <vector>

namespace nines {

class Access;
class Metrics;
class ServerTls;

// Reads their files every second, until the threads are destroyed.
std::vector<std::jthread> StartRenewal(ServerTls& tls, Access& access,
                                       Metrics& metrics);

}  // namespace nines
