#include "sdk/replicas.h"

#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

namespace nines::internal {
namespace {

// How old a name's addresses may get while calls are made: so that new replicas
// get load, and after a failure so that the retries find them.
constexpr std::chrono::seconds kAddressesStand{5};
constexpr std::chrono::milliseconds kAddressesStandFailing{250};

}  // namespace

Replicas::Replicas(const std::string& addresses, const ClientOptions& options,
                   const absl::StatusOr<Dialing>& dialing)
    : status_(dialing.status()), turn_(std::random_device{}()) {
  if (!dialing.ok()) return;
  dialing_ = std::make_shared<Dialing>(*dialing);
  status_ = Open(addresses, options);
}

Replicas::Replicas(std::shared_ptr<grpc::Channel> channel,
                   const ClientOptions& options) {
  entries_.push_back(
      {.target = {},
       .replicas = {std::make_shared<Replica>(std::move(channel))}});
  status_ = SetToken(options.token);
  // Nothing tells whether such a channel goes through the proxy. But gRPC sends
  // call credentials, unlike metadata, only where they are encrypted.
  if (!authorization_.empty() && ProxyInEnvironment())
    token_for_tls_only_ = grpc::AccessTokenCredentials(
        std::string(absl::StripAsciiWhitespace(options.token)));
}

absl::Status Replicas::SetToken(const std::string& token) {
  const absl::string_view bare = absl::StripAsciiWhitespace(token);
  if (!std::ranges::all_of(bare, absl::ascii_isgraph))
    return absl::InvalidArgumentError(
        "a token is ASCII characters without spaces");
  if (!bare.empty()) authorization_ = "Bearer " + std::string(bare);
  return absl::OkStatus();
}

void Replicas::Sign(grpc::ClientContext& context) const {
  if (token_for_tls_only_ != nullptr) {
    context.set_credentials(token_for_tls_only_);
  } else if (!authorization_.empty()) {
    context.AddMetadata("authorization", authorization_);
  }
}

absl::Status Replicas::Open(const std::string& addresses,
                            const ClientOptions& options) {
  for (const absl::string_view address :
       absl::StrSplit(addresses, ',', absl::SkipWhitespace())) {
    const Target target =
        Target::Parse(std::string(absl::StripAsciiWhitespace(address)));
    if (!options.token.empty() && !options.tls && !target.loopback())
      return absl::InvalidArgumentError(
          "a token is sent only over TLS, or to loopback");
    // Behind a proxy, a name is the proxy's to resolve.
    const bool direct = !target.host.empty() && !target.proxied();
    entries_.push_back({target, direct && target.ips.empty()});
    SetIps(entries_.size() - 1,
           direct ? target.ips : std::vector<std::string>{""});
  }
  return entries_.empty() ? absl::InvalidArgumentError("there is no address")
                          : SetToken(options.token);
}

// A replica that goes lasts as long as the calls on it.
void Replicas::SetIps(size_t entry, std::vector<std::string> ips) {
  std::vector<std::shared_ptr<Replica>>& replicas = entries_[entry].replicas;
  std::erase_if(replicas, [&](const auto& replica) {
    return std::erase(ips, replica->ip()) == 0;
  });
  for (const std::string& ip : ips) {
    if (std::ranges::find(replicas, ip, &Replica::ip) == replicas.end())
      replicas.push_back(std::make_shared<Replica>(
          Dialer(dialing_, entries_[entry].target, ip), entry));
  }
}

void Replicas::Refresh(size_t entry, bool failing) {
  Entry& name = entries_[entry];
  if (!name.needs_lookups) return;
  const Clock::time_point now = Clock::now();
  if (name.lookup.valid()) {
    if (name.lookup.wait_for(Clock::duration()) != std::future_status::ready) {
      name.asked = now;
      return;
    }
    const Resolution found = name.lookup.get();
    name.failure = found.status();
    // Servers do not stop because their name server has.
    if (found.ok()) SetIps(entry, *found);
  }
  if (name.asked > now - (failing || name.replicas.empty()
                              ? kAddressesStandFailing
                              : kAddressesStand))
    return;
  name.asked = now;
  name.lookup = Resolve(name.target);
}

Replicas::Choice Replicas::Pick(const Wish& wish) {
  const std::lock_guard lock(mutex_);
  Choice choice;
  std::vector<std::shared_ptr<Replica>> left;
  bool resolving = false;
  for (size_t i = 0; i < entries_.size(); ++i) {
    Refresh(i, wish.failing);
    const Entry& entry = entries_[i];
    resolving |= entry.lookup.valid();
    if (entry.replicas.empty())
      choice.unresolved =
          entry.failure.ok()
              ? absl::UnavailableError("no answer yet for the name " +
                                       entry.target.host)
              : entry.failure;
    for (const std::shared_ptr<Replica>& replica : entry.replicas) {
      if (std::ranges::find(wish.tried, replica) == wish.tried.end())
        left.push_back(replica);
    }
  }
  if (left.empty()) {
    choice.pending = resolving && wish.tried.empty();
    return choice;
  }
  // With no choice to make, health is not asked for.
  if (left.size() == 1 && wish.tried.empty()) {
    choice.pending = resolving && wish.patient &&
                     left[0]->channel()->GetState(false) != GRPC_CHANNEL_READY;
    if (!choice.pending) choice.replica = left[0];
    return choice;
  }
  std::vector<std::shared_ptr<Replica>> best;
  std::pair<Health, bool> top = {Health::kSilent, false};
  bool checking = false;
  for (const std::shared_ptr<Replica>& replica : left) {
    const Replica::Standing standing = replica->standing();
    checking |= !standing.recent;
    const std::pair rank = {standing.health, standing.recent};
    if (rank > top) best.clear();
    if (rank >= top) best.push_back(replica);
    top = std::max(top, rank);
  }
  choice.pending = wish.patient && top != std::pair(Health::kServing, true) &&
                   (checking || (resolving && top.first < Health::kNotServing));
  choice.skipped = wish.only_serving && top.first != Health::kServing;
  if (!choice.pending && !choice.skipped)
    choice.replica = best[turn_++ % best.size()];
  return choice;
}

}  // namespace nines::internal
