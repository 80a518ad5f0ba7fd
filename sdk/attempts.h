// One call: where and when it is tried, and what its error is in the end.
//
// A round tries each replica once, without waiting. Between rounds the call
// backs off. It ends early when no replica can do better: each has a fault of
// TLS, or is too old for its store.
//
// An attempt whose answer is lost may have made its change. The schema marks
// the calls that are safe to repeat even so. The others carry an idempotency
// key, by which the server knows a repetition. An older server ignores the key,
// so there a call is repeated only if it names the revision that it is for.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "nines/options.h"
#include "sdk/exchange.h"
#include "sdk/replicas.h"

namespace nines::internal {

struct Rpc {
  // Looks the call up in the schema.
  explicit Rpc(const std::string& name);

  std::string path;
  bool changes;
  bool repeatable;
  bool streams;
  bool watches;
};

// For one thread at a time.
class Attempts {
 public:
  Attempts(const Rpc& rpc, const google::protobuf::Message& request,
           std::shared_ptr<Replicas> replicas, const ClientOptions& client,
           const CallOptions& options);
  ~Attempts() { EndExchange(); }

  // Run the exchange or wait until the time, and ask again; or it has ended.
  using Step = std::variant<Exchange*, Clock::time_point, absl::Status>;
  Step Next();

  // A stream has given the caller a message, and cannot start over.
  void Begun() { begun_ = true; }
  // Once it has ended well.
  grpc::ByteBuffer& response() { return exchange_->response(); }

 private:
  // How a replica failed in this round.
  struct Failure {
    std::shared_ptr<Replica> replica;
    absl::Status status;
    Clock::time_point when;
    bool unconnected = false;
    // Trying it again would not help.
    bool lasting = false;
  };

  Exchange* Begin();
  void EndExchange();
  // The call's end, if the exchange that has run settles it.
  std::optional<absl::Status> Conclude();
  std::optional<absl::Status> NoteFailure(const absl::Status& status,
                                          bool unconnected);
  Step EndRound(const Replicas::Choice& choice);
  // Whether every replica's failure will last; nothing if that is not known
  // yet.
  std::optional<bool> Hopeless();
  void Remember(const absl::Status& status);
  absl::Status Explained(const absl::Status& status) const;
  Clock::time_point Soon(Clock::time_point since) const;
  void StartRound(Clock::time_point when);

  const Rpc& rpc_;
  const std::shared_ptr<Replicas> replicas_;
  const RetryPolicy retry_;
  const std::stop_token stop_;
  const std::string request_id_;
  const Clock::time_point deadline_;
  std::string key_;
  absl::Status invalid_;
  grpc::ByteBuffer request_;
  // Only a server that keeps keys can repeat it safely, so each is asked first.
  bool needs_key_ = false;
  grpc::ByteBuffer question_;

  int round_ = 0;
  int goaways_ = 0;
  Clock::time_point round_start_;
  Clock::time_point patient_until_;
  Replicas::Wish wish_;
  std::vector<Failure> failures_;
  // The most telling error so far.
  absl::Status error_;
  // An attempt may have made the change.
  bool in_doubt_ = false;
  bool begun_ = false;

  std::shared_ptr<Replica> replica_;
  // Nothing until `replica_` has said.
  std::optional<bool> keeps_keys_;
  std::shared_ptr<Uplink> uplink_;
  Clock::time_point sent_;
  std::optional<Exchange> exchange_;
};

}  // namespace nines::internal
