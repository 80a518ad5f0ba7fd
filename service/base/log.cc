#include "service/base/log.h"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <climits>
#include <condition_variable>
#include <mutex>
#include <nlohmann/json.hpp>

#include "absl/time/clock.h"

namespace nines {
namespace {

constexpr size_t kMaxPendingBytes = 1 << 20;
constexpr std::array kLevelNames = {"debug", "info", "warning", "error"};

struct Shared {
  std::atomic<LogLevel> least = LogLevel::kNone;
  std::atomic<uint64_t> dropped = 0;
  std::mutex mutex;
  std::condition_variable_any added;
  std::string pending;
};

// gRPC's threads may log while the program ends.
Shared& shared = *new Shared;

// Gives up on a reader that has stalled once the program is ending.
void WriteOut(std::string_view text, const std::stop_token& stop) {
  while (!text.empty()) {
    pollfd out = {STDERR_FILENO, POLLOUT, 0};
    if (poll(&out, 1, 200) <= 0) {
      if (stop.stop_requested()) return;
      continue;
    }
    const ssize_t written = write(STDERR_FILENO, text.data(),
                                  std::min<size_t>(text.size(), PIPE_BUF));
    if (written <= 0) return;
    text.remove_prefix(written);
  }
}

}  // namespace

bool Logs(LogLevel level) { return level >= shared.least; }

uint64_t DroppedLogLines() { return shared.dropped; }

void Log(LogLevel level, const std::string& message, const LogFields& fields) {
  if (!Logs(level)) return;
  nlohmann::ordered_json entry = {
      {"time", absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", absl::Now(),
                                absl::UTCTimeZone())},
      {"level", kLevelNames[static_cast<size_t>(level)]},
      {"message", message}};
  for (const auto& field : fields)
    std::visit([&](const auto& value) { entry[field.first] = value; },
               field.second);
  const std::string line =
      entry.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace) +
      "\n";
  const std::lock_guard lock(shared.mutex);
  if (shared.pending.size() > kMaxPendingBytes) {
    ++shared.dropped;
    return;
  }
  shared.pending += line;
  shared.added.notify_one();
}

LogWriter::LogWriter(LogLevel least)
    : thread_([](const std::stop_token& stop) {
        std::unique_lock lock(shared.mutex);
        while (shared.added.wait(lock, stop,
                                 [] { return !shared.pending.empty(); })) {
          const std::string text = std::exchange(shared.pending, "");
          lock.unlock();
          WriteOut(text, stop);
          lock.lock();
        }
      }) {
  shared.least = least;
}

LogWriter::~LogWriter() { shared.least = LogLevel::kNone; }

}  // namespace nines
