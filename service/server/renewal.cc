#include "service/server/renewal.h"

#include "service/base/chore.h"
#include "service/server/dispatch/access.h"
#include "service/server/tls.h"

namespace nines {

std::vector<std::jthread> StartRenewal(ServerTls& tls, Access& access,
                                       Metrics& /*metrics*/) {
  constexpr std::chrono::seconds kPause(1);
  std::vector<std::jthread> chores;
  chores.push_back(
      StartChore("the certificates", kPause, [&] { return tls.Load(); }));
  chores.push_back(
      StartChore("the access policy", kPause, [&] { return access.Load(); }));
  return chores;
}

}  // namespace nines
