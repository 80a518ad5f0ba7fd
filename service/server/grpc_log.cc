#include "service/server/grpc_log.h"

#include <grpcpp/version_info.h>

#include "service/base/log.h"

// From 1.65, gRPC logs through Abseil.
#if GRPC_CPP_VERSION_MAJOR > 1 || GRPC_CPP_VERSION_MINOR >= 65

#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink.h"
#include "absl/log/log_sink_registry.h"

namespace nines {
namespace {

class GrpcLogSink final : public absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    Log(entry.log_severity() >= absl::LogSeverity::kWarning ? LogLevel::kWarning
                                                            : LogLevel::kDebug,
        std::string(entry.text_message()), {{"from", "gRPC"}});
  }
};

}  // namespace

void CaptureGrpcLog() {
  // Abseil allows each of these only once.
  [[maybe_unused]] static const GrpcLogSink* const sink = [] {
    absl::InitializeLog();
    // The abort that follows would overtake the log's writer.
    absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
    auto* const added = new GrpcLogSink;
    absl::AddLogSink(added);
    return added;
  }();
}

}  // namespace nines

#else

#include <grpc/support/log.h>

#include <iostream>

namespace nines {

void CaptureGrpcLog() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    // The abort that follows would overtake the log's writer.
    if (std::string_view(entry->message).starts_with("assertion failed"))
      std::cerr << entry->message << "\n";
    Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? LogLevel::kWarning
                                                  : LogLevel::kDebug,
        entry->message, {{"from", "gRPC"}});
  });
}

}  // namespace nines

#endif
