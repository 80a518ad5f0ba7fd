// The process's log: one JSON object a line on standard error. Nothing is
// written unless a LogWriter lives.
#pragma once

#include <cstdint>
#include <string>
#include <thread>
#include <utility>
#include <variant>
#include <vector>

namespace nines {

enum class LogLevel { kDebug, kInfo, kWarning, kError, kNone };

using LogFields =
    std::vector<std::pair<const char*, std::variant<std::string, double>>>;

bool Logs(LogLevel level);
// Never waits: when the reader is too far behind, the line is dropped.
void Log(LogLevel level, const std::string& message,
         const LogFields& fields = {});
uint64_t DroppedLogLines();

// One at a time.
class LogWriter {
 public:
  explicit LogWriter(LogLevel least);
  ~LogWriter();

 private:
  std::jthread thread_;
};

}  // namespace nines
