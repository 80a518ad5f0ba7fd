#include "service/server/renewal.h"

#include "service/base/chore.h"
#include "service/base/metrics.h"
#include "service/server/dispatch/access.h"
#include "service/server/tls.h"

namespace nines {

std::vector<std::jthread> StartRenewal(ServerTls& tls, Access& access,
                                       Metrics& metrics) {
  std::vector<std::jthread> chores;
  // Each by itself, so that a fault of one holds up no other.
  const auto start = [&](const char* subject, const char* files,
                         const std::function<absl::Status()>& load) {
    chores.push_back(
        StartChore(subject, std::chrono::seconds(1), [files, load, &metrics] {
          absl::Status status = load();
          metrics.SetReloaded(files, status.ok());
          return status;
        }));
  };
  if (tls.has_certificate()) {
    start("the certificates", "certificate", [&] {
      absl::Status status = tls.LoadCertificate();
      metrics.SetCertificateExpiry(tls.expiry());
      return status;
    });
  }
  if (tls.has_authorities()) {
    start("the client authorities", "client_ca",
          [&] { return tls.LoadAuthorities(); });
  }
  if (!access.open()) {
    start("the access policy", "policy", [&] {
      absl::Status status = access.Load();
      const Census census = access.census();
      metrics.SetReloaded("policy_file", census.readable);
      metrics.SetPrincipals(census.sound, census.faulty);
      return status;
    });
  }
  return chores;
}

}  // namespace nines
