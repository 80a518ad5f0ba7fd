#include "service/server/health.h"

#include <optional>

#include "core/model/control.h"
#include "google/protobuf/wrappers.pb.h"
#include "service/server/grpc_message.h"

namespace nines {
namespace {

// A request is a service's name, and is sent together with its header.
constexpr int64_t kLongestHealthRequest = 1024;
constexpr double kSlowestHealthRequestSeconds = 2;
// gRPC tells its size only once all of it is in memory, and anybody may send
// one. So only a few at a time may take longer than a small one does.
constexpr double kQuickHealthRequestSeconds = 0.1;
constexpr int kMostSlowHealthRequests = 2;

// On the wire, the protocol's messages are Protobuf's wrappers of a string and
// of a number.
std::optional<std::string> ServiceNamedIn(grpc::ByteBuffer& bytes) {
  google::protobuf::StringValue request;
  if (bytes.Length() > kLongestHealthRequest ||
      !Inflate(bytes, kLongestHealthRequest,
               [](int64_t) { return absl::OkStatus(); })
           .ok() ||
      !ParseBytes(bytes, request))
    return std::nullopt;
  return request.value();
}

}  // namespace

// A check or a watch. All but the reactions need the Health's mutex held.
class Health::Question final : public grpc::ServerGenericBidiReactor {
 public:
  Question(Health& health, bool watch) : health_(health), watch_(watch) {
    health_.questions_.insert(this);
    StartRead(&bytes_);
  }

  // Sends the status, if it is news.
  void Tell() {
    if (!service_ || writing_ || ended_) return;
    const auto found = health_.serving_.find(*service_);
    const ServingStatus status = found == health_.serving_.end()
                                     ? ServingStatus::kServiceUnknown
                                 : found->second ? ServingStatus::kServing
                                                 : ServingStatus::kNotServing;
    if (!watch_ && status == ServingStatus::kServiceUnknown)
      return End(grpc::StatusCode::NOT_FOUND, "service name unknown");
    if (status == told_) return;
    told_ = status;
    google::protobuf::Int32Value response;
    response.set_value(static_cast<int>(status));
    grpc::ByteBuffer bytes = ToBytes(response);
    bytes_.Swap(&bytes);
    writing_ = true;
    ended_ = !watch_;
    watch_ ? StartWrite(&bytes_)
           : StartWriteAndFinish(&bytes_, {}, grpc::Status::OK);
  }

  void RefuseIfLate(int& slow) {
    const double seconds = SecondsSince(start_);
    if (service_ || ended_ || seconds < kQuickHealthRequestSeconds) return;
    if (seconds > kSlowestHealthRequestSeconds) {
      End(grpc::StatusCode::UNAVAILABLE, "the request took too long to arrive");
    } else if (++slow > kMostSlowHealthRequests) {
      End(grpc::StatusCode::UNAVAILABLE,
          "too many requests are slow to arrive");
    }
  }

 private:
  // As the protocol numbers them.
  enum class ServingStatus { kServing = 1, kNotServing, kServiceUnknown };

  void End(grpc::StatusCode code, const char* message) {
    if (ended_) return;
    ended_ = true;
    Finish({code, message});
  }

  void OnReadDone(bool ok) override {
    auto service = ok ? ServiceNamedIn(bytes_) : std::nullopt;
    const std::lock_guard lock(health_.mutex_);
    service_ = std::move(service);
    if (!service_)
      End(grpc::StatusCode::INVALID_ARGUMENT, "could not parse request");
    Tell();
  }
  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(health_.mutex_);
    writing_ = false;
    if (!ok) End(grpc::StatusCode::CANCELLED, "");
    Tell();
  }
  void OnCancel() override {
    const std::lock_guard lock(health_.mutex_);
    End(grpc::StatusCode::CANCELLED, "");
  }
  void OnDone() override {
    {
      const std::lock_guard lock(health_.mutex_);
      health_.questions_.erase(this);
    }
    delete this;
  }

  Health& health_;
  const bool watch_;
  const Clock::time_point start_ = Clock::now();
  // The request, and then each response.
  grpc::ByteBuffer bytes_;
  std::optional<std::string> service_;
  std::optional<ServingStatus> told_;
  bool writing_ = false;
  bool ended_ = false;
};

grpc::ServerGenericBidiReactor* Health::Answer(const std::string& path) {
  const bool watch = path == "/grpc.health.v1.Health/Watch";
  if (!watch && path != "/grpc.health.v1.Health/Check") return nullptr;
  const std::lock_guard lock(mutex_);
  return new Question(*this, watch);
}

void Health::Set(const std::string& service, bool serving) {
  const std::lock_guard lock(mutex_);
  const auto [entry, fresh] = serving_.try_emplace(service, serving);
  if (!fresh && entry->second == serving) return;
  entry->second = serving;
  for (Question* question : questions_) question->Tell();
}

void Health::RefuseLate() {
  const std::lock_guard lock(mutex_);
  int slow = 0;
  for (Question* question : questions_) question->RefuseIfLate(slow);
}

}  // namespace nines
