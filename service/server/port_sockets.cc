#include "service/server/port_sockets.h"

#include <fcntl.h>
#include <linux/sockios.h>
#include <netdb.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <thread>

#include "absl/strings/numbers.h"

namespace nines {
namespace {

struct SocketName {
  std::string host;
  std::string port;
};

// Empty unless the file is a socket with an address.
SocketName NameOfSocket(int file) {
  sockaddr_storage storage = {};
  socklen_t size = sizeof storage;
  auto* const address = reinterpret_cast<sockaddr*>(&storage);
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  if (getsockname(file, address, &size) != 0 ||
      getnameinfo(address, size, host.data(), host.size(), port.data(),
                  port.size(), NI_NUMERICHOST | NI_NUMERICSERV) != 0)
    return {};
  return {host.data(), port.data()};
}

bool IsListening(int file) {
  int listening = 0;
  socklen_t size = sizeof listening;
  return getsockopt(file, SOL_SOCKET, SO_ACCEPTCONN, &listening, &size) == 0 &&
         listening != 0;
}

template <class Wanted>
std::vector<int> OpenFiles(Wanted wanted) {
  std::vector<int> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc/self/fd", error), end;
       !error && entry != end; entry.increment(error)) {
    int file = 0;
    if (absl::SimpleAtoi(entry->path().filename().string(), &file) &&
        wanted(file))
      files.push_back(file);
  }
  return files;
}

int UnacknowledgedBytes(int file) {
  int bytes = 0;
  return ioctl(file, SIOCOUTQ, &bytes) == 0 ? bytes : 0;
}

}  // namespace

PortSockets::PortSockets() : other_listeners_(OpenFiles(IsListening)) {}

void PortSockets::Opened(int port) {
  port_ = std::to_string(port);
  listeners_ = OpenFiles([this](int file) {
    return IsListening(file) && NameOfSocket(file).port == port_ &&
           std::ranges::count(other_listeners_, file) == 0;
  });
  for (const int file : listeners_) hosts_.push_back(NameOfSocket(file).host);
}

bool PortSockets::IsConnection(int file) const {
  const SocketName name = NameOfSocket(file);
  return name.port == port_ && !IsListening(file) &&
         std::ranges::any_of(hosts_, [&](const std::string& host) {
           return host == name.host || host == "::" || host == "0.0.0.0";
         });
}

std::vector<int> PortSockets::Connections() const {
  if (listeners_.empty()) return {};
  return OpenFiles([this](int file) { return IsConnection(file); });
}

void PortSockets::AwaitDelivery(Clock::time_point deadline) const {
  using std::chrono::milliseconds;
  // More than this is an answer on its way, however slowly. Less may be only
  // refusals to a busy client, or news of health to one that has vanished.
  constexpr int kChatterBytes = 4096;
  // For that, time to send a lost packet again.
  constexpr milliseconds kResending(1000);
  // For a client to take from its system what has come.
  constexpr milliseconds kReading(100);
  constexpr milliseconds kPause(5);
  std::vector<int> open = Connections();
  // Each of these may still have an answer to send. Once it has been empty,
  // whatever is in it came later.
  std::vector<int> sending = open;
  Clock::time_point last_answer = Clock::now();
  Clock::time_point last_sending = last_answer;
  while (!open.empty() && Clock::now() < deadline &&
         Clock::now() < last_sending + kReading) {
    std::this_thread::sleep_for(kPause);
    const auto closed = [this](int file) { return !IsConnection(file); };
    std::erase_if(open, closed);
    std::erase_if(sending, [&](int file) {
      const int bytes = closed(file) ? 0 : UnacknowledgedBytes(file);
      if (bytes > kChatterBytes) last_answer = Clock::now();
      return bytes == 0;
    });
    if (!sending.empty() && Clock::now() < last_answer + kResending)
      last_sending = Clock::now();
  }
}

bool PortSockets::HangUp() {
  if (listeners_.empty()) return false;
  // Or clients would be back at once. gRPC is left an idle socket to close: it
  // would log an error if its own were shut down under it.
  const int idle = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  for (const int file : listeners_) dup3(idle, file, O_CLOEXEC);
  close(idle);
  for (const int file : Connections()) {
    // gRPC may have closed it since, and the number be another's.
    const int own = fcntl(file, F_DUPFD_CLOEXEC, 0);
    if (IsConnection(own)) shutdown(own, SHUT_WR);
    close(own);
  }
  listeners_.clear();
  return true;
}

}  // namespace nines
