// A network that a test can break: passes TCP from a port of its own to
// another, both on loopback.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace nines::test {

class Relay {
 public:
  // To "127.0.0.1:PORT".
  explicit Relay(const std::string& target);
  ~Relay();

  std::string address() const;
  // For new connections.
  void SetTarget(const std::string& target);
  // Passes nothing on, and closes nothing, until it thaws.
  void Freeze();
  void Thaw();
  // Closes the connections that there are.
  void Cut();
  // Towards the target. Zero for no limit.
  void Throttle(size_t bytes_per_second);
  // Once: passes on what a client sends with `text` in it, and closes the
  // connection when the reply comes, so that the client never has it.
  void LoseReplyTo(const std::string& text);
  bool lost_reply() const;

  int connections() const;
  // The first MiB of what clients have sent.
  std::string seen() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace nines::test
