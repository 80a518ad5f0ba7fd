#include "tests/support/relay.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

namespace nines::test {
namespace {

constexpr int kTickMs = 10;
constexpr size_t kMostBytesSeen = 1 << 20;

sockaddr_in Loopback(int port) {
  sockaddr_in address = {};
  address.sin_family = AF_INET;
  address.sin_port = htons(port);
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  return address;
}

int PortOf(const std::string& address) {
  return std::stoi(address.substr(address.rfind(':') + 1));
}

bool Ready(int socket, int16_t events) {
  pollfd waiting = {socket, events, 0};
  return poll(&waiting, 1, kTickMs) > 0;
}

// A client's connection, and the one to the target that carries it on.
struct Sockets {
  ~Sockets() {
    close(client);
    close(target);
  }

  int client = -1;
  int target = -1;
  int cuts_before = 0;
  std::atomic<bool> losing_reply = false;
};

}  // namespace

class Relay::State {
 public:
  explicit State(int first_target) : target_port(first_target) {
    sockaddr_in address = Loopback(0);
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    if (bind(listener_, generic, size) != 0 || listen(listener_, 128) != 0 ||
        getsockname(listener_, generic, &size) != 0)
      throw std::runtime_error("the relay cannot listen");
    port = ntohs(address.sin_port);
    acceptor_ =
        std::jthread([this](const std::stop_token& stop) { Accept(stop); });
  }
  ~State() {
    acceptor_ = {};
    close(listener_);
  }

  int port = 0;
  std::atomic<int> target_port;
  std::atomic<bool> frozen = false;
  std::atomic<bool> lost_reply = false;
  std::atomic<int> cuts = 0;
  std::atomic<int> connections = 0;
  std::atomic<size_t> bytes_per_second = 0;
  std::mutex mutex;
  std::string trigger;
  std::string seen;

 private:
  void Accept(const std::stop_token& stop) {
    std::vector<std::jthread> pumps;
    while (!stop.stop_requested()) {
      if (!Ready(listener_, POLLIN)) continue;
      const auto sockets = std::make_shared<Sockets>();
      sockets->client = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
      sockets->target = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
      sockets->cuts_before = cuts;
      ++connections;
      const sockaddr_in address = Loopback(target_port);
      if (connect(sockets->target, reinterpret_cast<const sockaddr*>(&address),
                  sizeof address) != 0)
        continue;
      for (const bool inward : {true, false})
        pumps.emplace_back(
            [this, sockets, inward, stop] { Pump(*sockets, inward, stop); });
    }
  }

  void Pump(Sockets& sockets, bool inward, const std::stop_token& stop) {
    const int from = inward ? sockets.client : sockets.target;
    const int to = inward ? sockets.target : sockets.client;
    const int on = 1;
    setsockopt(to, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    std::array<char, 16384> buffer;
    std::string_view unsent;
    while (!stop.stop_requested() && cuts == sockets.cuts_before) {
      if (frozen) {
        poll(nullptr, 0, kTickMs);
      } else if (!unsent.empty()) {
        if (!Ready(to, POLLOUT)) continue;
        const ssize_t sent =
            send(to, unsent.data(), unsent.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent < 0 && errno != EAGAIN) break;
        if (sent > 0) unsent.remove_prefix(sent);
      } else if (Ready(from, POLLIN) && !frozen) {
        const ssize_t size = read(from, buffer.data(), buffer.size());
        if (size <= 0) break;
        unsent = {buffer.data(), static_cast<size_t>(size)};
        if (inward) {
          Watch(sockets, unsent);
        } else if (sockets.losing_reply) {
          lost_reply = true;
          break;
        }
      }
    }
    shutdown(from, SHUT_RDWR);
    shutdown(to, SHUT_RDWR);
  }

  void Watch(Sockets& sockets, std::string_view bytes) {
    if (const size_t rate = bytes_per_second; rate > 0)
      std::this_thread::sleep_for(
          std::chrono::microseconds(1'000'000 * bytes.size() / rate));
    const std::lock_guard lock(mutex);
    seen += bytes.substr(0, kMostBytesSeen - seen.size());
    if (trigger.empty() || bytes.find(trigger) == std::string_view::npos)
      return;
    trigger.clear();
    sockets.losing_reply = true;
  }

  const int listener_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  std::jthread acceptor_;
};

Relay::Relay(const std::string& target)
    : state_(std::make_unique<State>(PortOf(target))) {}

Relay::~Relay() = default;

std::string Relay::address() const {
  return "127.0.0.1:" + std::to_string(state_->port);
}

void Relay::SetTarget(const std::string& target) {
  state_->target_port = PortOf(target);
}

void Relay::Freeze() { state_->frozen = true; }

void Relay::Thaw() { state_->frozen = false; }

void Relay::Cut() { ++state_->cuts; }

void Relay::Throttle(size_t bytes_per_second) {
  state_->bytes_per_second = bytes_per_second;
}

void Relay::LoseReplyTo(const std::string& text) {
  const std::lock_guard lock(state_->mutex);
  state_->trigger = text;
  state_->lost_reply = false;
}

bool Relay::lost_reply() const { return state_->lost_reply; }

int Relay::connections() const { return state_->connections; }

std::string Relay::seen() const {
  const std::lock_guard lock(state_->mutex);
  return state_->seen;
}

}  // namespace nines::test
