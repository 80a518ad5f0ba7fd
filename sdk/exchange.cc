#include "sdk/exchange.h"

#include <grpcpp/completion_queue.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <tuple>

#include "google/protobuf/wrappers.pb.h"
#include "nines/errors.h"

namespace nines::internal {
namespace {

// For one operation at a time, which the calling thread waits for.
class OwnQueue : public grpc::CompletionQueue {
 public:
  ~OwnQueue() override {
    Shutdown();
    Await();
  }

  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return Next(&tag, &ok) && ok;
  }
};

}  // namespace

std::chrono::system_clock::time_point WallTime(Clock::time_point when) {
  using std::chrono::system_clock;
  if (when == Clock::time_point::max()) return system_clock::time_point::max();
  return system_clock::now() +
         std::chrono::duration_cast<system_clock::duration>(when -
                                                            Clock::now());
}

grpc::ByteBuffer ToBytes(const google::protobuf::MessageLite& message) {
  const grpc::Slice slice(message.ByteSizeLong());
  // It returns the end, which is known.
  std::ignore = message.SerializeWithCachedSizesToArray(
      const_cast<uint8_t*>(slice.begin()));
  return {&slice, 1};
}

absl::Status FromBytes(grpc::ByteBuffer& bytes,
                       google::protobuf::MessageLite& message) {
  grpc::ProtoBufferReader reader(&bytes);
  return reader.status().ok() && message.ParseFromZeroCopyStream(&reader)
             ? absl::OkStatus()
             : absl::InternalError("the server's answer cannot be read");
}

Exchange::Exchange(std::shared_ptr<grpc::Channel> channel,
                   const std::string& method, const grpc::ByteBuffer& request,
                   Clock::time_point deadline)
    : channel_(std::move(channel)), method_(method), request_(request) {
  context_.set_deadline(WallTime(deadline));
}

void Exchange::CancelOn(const std::stop_token& stop) {
  if (stop.stop_possible())
    cancels_.push_back(
        std::make_unique<std::stop_callback<Cancel>>(stop, Cancel{&context_}));
}

void Exchange::Start(grpc::CompletionQueue& queue, void* tag) {
  reader_ = grpc::GenericStub(channel_).PrepareUnaryCall(&context_, method_,
                                                         request_, &queue);
  reader_->StartCall();
  reader_->Finish(&response_, &status_, tag);
}

void Exchange::Run() {
  OwnQueue queue;
  Start(queue, this);
  queue.Await();
}

void Exchange::RunStream(const std::function<bool()>& go_on) {
  OwnQueue queue;
  const auto stream =
      grpc::GenericStub(channel_).PrepareCall(&context_, method_, &queue);
  stream->StartCall(this);
  if (queue.Await()) {
    stream->WriteLast(request_, {}, this);
    queue.Await();
  }
  bool wanted = true;
  for (stream->Read(&response_, this); queue.Await();
       stream->Read(&response_, this)) {
    if (!wanted || go_on()) continue;
    wanted = false;
    context_.TryCancel();
  }
  stream->Finish(&status_, this);
  queue.Await();
  if (!wanted) status_ = grpc::Status::OK;
}

absl::Status Exchange::status() const {
  if (status_.ok()) return absl::OkStatus();
  v1::ErrorReason reason = v1::ERROR_REASON_UNSPECIFIED;
  const auto& trailers = context_.GetServerTrailingMetadata();
  const auto found = trailers.find(kErrorReasonKey);
  if (found == trailers.end() ||
      !v1::ErrorReason_Parse(
          std::string(found->second.data(), found->second.size()), &reason))
    reason = v1::ERROR_REASON_UNSPECIFIED;
  // gRPC gives no words for a call that the server lacks.
  const bool lacking =
      status_.error_code() == grpc::StatusCode::UNIMPLEMENTED &&
      status_.error_message().empty();
  return MakeStatus(static_cast<absl::StatusCode>(status_.error_code()), reason,
                    lacking ? "the server does not have this call; it may be "
                              "older than this client"
                            : status_.error_message());
}

const std::string& HealthMethod() {
  static const auto& method = *new std::string("/grpc.health.v1.Health/Check");
  return method;
}

// The wrappers are the health check's messages on the wire. Its own would clash
// with those of a program that links them too.
grpc::ByteBuffer HealthRequest(const std::string& service) {
  google::protobuf::StringValue request;
  request.set_value(service);
  return ToBytes(request);
}

Health CheckHealth(std::shared_ptr<grpc::Channel> channel,
                   Clock::duration timeout, const std::stop_token& stop) {
  constexpr int kServingOnTheWire = 1;
  const grpc::ByteBuffer request = HealthRequest("");
  Exchange check(std::move(channel), HealthMethod(), request,
                 Clock::now() + timeout);
  check.CancelOn(stop);
  check.Run();
  const absl::Status status = check.status();
  if (absl::IsDeadlineExceeded(status)) return Health::kSilent;
  if (absl::IsUnavailable(status) || absl::IsCancelled(status))
    return Health::kUnreachable;
  // Whatever else refuses the check is there, and has said nothing bad.
  google::protobuf::Int32Value answer;
  return status.ok() && FromBytes(check.response(), answer).ok() &&
                 answer.value() != kServingOnTheWire
             ? Health::kNotServing
             : Health::kServing;
}

}  // namespace nines::internal
