// A server that answers as a test tells it to, and notes what it is asked.
#pragma once

#include <grpcpp/ext/health_check_service_server_builder_option.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/server_builder.h>

#include <atomic>
#include <deque>
#include <mutex>
#include <string>
#include <vector>

#include "google/protobuf/wrappers.pb.h"
#include "nines/errors.h"
#include "sdk/exchange.h"

namespace nines::test {

class FakeServer : public grpc::CallbackGenericService {
 public:
  explicit FakeServer(const std::string& ip = "127.0.0.1", int port = 0,
                      int greatest_age_ms = INT32_MAX) {
    // A real server in the process may turn on gRPC's health service for all.
    server_ =
        grpc::ServerBuilder()
            .SetOption(
                std::make_unique<grpc::HealthCheckServiceServerBuilderOption>(
                    nullptr))
            .AddListeningPort(ip + ":" + std::to_string(port),
                              grpc::InsecureServerCredentials(), &port_)
            .AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, greatest_age_ms)
            .RegisterCallbackGenericService(this)
            .BuildAndStart();
    address_ = ip + ":" + std::to_string(port_);
  }
  ~FakeServer() override {
    server_->Shutdown(std::chrono::system_clock::now());
  }

  int port() const { return port_; }
  const std::string& address() const { return address_; }

  // One for each call, and the last for all that follow. OK is an empty
  // message.
  void Answer(std::deque<absl::Status> answers) {
    const std::lock_guard lock(mutex_);
    answers_ = std::move(answers);
  }
  // Each call's idempotency key since the last time, health checks aside.
  std::vector<std::string> TakeKeys() {
    const std::lock_guard lock(mutex_);
    return std::exchange(keys_, {});
  }
  size_t TakeCount() { return TakeKeys().size(); }

  std::atomic<bool> serving = true;
  std::atomic<bool> keeps_keys = true;
  // Answers no call but health checks.
  std::atomic<bool> hangs = false;

 private:
  struct Reactor : grpc::ServerGenericBidiReactor {
    Reactor(FakeServer& fake, grpc::GenericCallbackServerContext& call)
        : server(fake), context(call) {
      StartRead(&request);
    }
    void OnReadDone(bool ok) override {
      const bool health = context.method() == internal::HealthMethod();
      if (ok && !health && server.hangs) return;
      if (finished.exchange(true)) return;
      const absl::Status status = health ? Health() : server.Next(context);
      if (status.ok()) return StartWriteAndFinish(&reply, {}, grpc::Status::OK);
      if (ReasonOf(status) != v1::ERROR_REASON_UNSPECIFIED)
        context.AddTrailingMetadata(kErrorReasonKey,
                                    v1::ErrorReason_Name(ReasonOf(status)));
      Finish({static_cast<grpc::StatusCode>(status.code()),
              std::string(status.message())});
    }
    void OnCancel() override {
      if (!finished.exchange(true)) Finish(grpc::Status::CANCELLED);
    }
    void OnDone() override { delete this; }

    absl::Status Health() {
      google::protobuf::Int32Value answer;
      answer.set_value(server.serving ? 1 : 2);
      reply = internal::ToBytes(answer);
      return request.Length() == 0 || server.keeps_keys
                 ? absl::OkStatus()
                 : absl::NotFoundError("");
    }

    FakeServer& server;
    grpc::GenericCallbackServerContext& context;
    grpc::ByteBuffer request;
    grpc::ByteBuffer reply = internal::ToBytes(google::protobuf::Int32Value());
    std::atomic<bool> finished = false;
  };

  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override {
    return new Reactor(*this, *context);
  }

  absl::Status Next(const grpc::GenericCallbackServerContext& context) {
    const std::lock_guard lock(mutex_);
    const auto key = context.client_metadata().find(kIdempotencyKey);
    keys_.push_back(key == context.client_metadata().end()
                        ? ""
                        : std::string(key->second.data(), key->second.size()));
    absl::Status answer = answers_.front();
    if (answers_.size() > 1) answers_.pop_front();
    return answer;
  }

  std::mutex mutex_;
  std::deque<absl::Status> answers_ = {absl::OkStatus()};
  std::vector<std::string> keys_;
  int port_ = 0;
  std::string address_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace nines::test
