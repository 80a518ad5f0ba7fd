// Runs the built programs as users do.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "tests/support/files.h"

namespace nines::test {

// Under the build's bin folder.
std::string ProgramPath(const std::string& name = "nines");

// Until `condition` holds. Throws after two minutes.
void Await(const std::function<bool()>& condition);

class Process {
 public:
  // The first word is the program. It is killed with the object.
  explicit Process(const std::vector<std::string>& command);
  ~Process();

  pid_t pid() const { return pid_; }
  void Signal(int number) const;
  // The exit status, or 128 plus the signal that ended it.
  int Wait();
  std::string out() const { return ReadAll(scratch_.Path("out")); }
  std::string err() const { return ReadAll(scratch_.Path("err")); }
  // Waits for `text` on standard error and returns the rest of its line. Throws
  // after a minute, or if the program ends first.
  std::string AwaitLine(const std::string& text);

 private:
  Scratch scratch_;
  pid_t pid_ = -1;
  int status_ = -1;
};

struct Finished {
  int status;
  std::string out;
  std::string err;
};

Finished RunProgram(const std::vector<std::string>& command);
Finished RunNines(std::vector<std::string> arguments);

// `nines serve` on loopback.
class ServerProcess : public Process {
 public:
  explicit ServerProcess(const std::string& store,
                         const std::string& listen = "127.0.0.1:0",
                         const std::vector<std::string>& flags = {});

  const std::string& address() const { return address_; }

 private:
  std::string address_;
};

}  // namespace nines::test
