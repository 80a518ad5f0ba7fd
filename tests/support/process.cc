#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>

namespace nines::test {
namespace {

int StatusOf(int raw) {
  return WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
}

std::vector<std::string> Joined(std::vector<std::string> words,
                                const std::vector<std::string>& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

}  // namespace

void Await(const std::function<bool()>& condition) {
  const auto limit = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > limit)
      throw std::runtime_error("waited in vain");
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

std::string ProgramPath(const std::string& name) {
  return NINES_BIN_DIR "/" + name;
}

Process::Process(const std::vector<std::string>& command) {
  std::vector<std::string> words = command;
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, scratch_.Path("out").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, 2, scratch_.Path("err").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  const int error =
      posix_spawnp(&pid_, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot run " + command[0]);
}

Process::~Process() {
  Signal(SIGKILL);
  Wait();
}

void Process::Signal(int number) const {
  if (status_ < 0) kill(pid_, number);
}

int Process::Wait() {
  int raw = 0;
  if (status_ < 0 && waitpid(pid_, &raw, 0) == pid_) status_ = StatusOf(raw);
  return status_;
}

std::string Process::AwaitLine(const std::string& text) {
  for (int tries = 0; tries < 30'000 && status_ < 0; ++tries) {
    int raw = 0;
    if (waitpid(pid_, &raw, WNOHANG) == pid_) status_ = StatusOf(raw);
    const std::string log = err();
    const size_t start = log.find(text);
    const size_t end = log.find('\n', start);
    if (end != std::string::npos)
      return log.substr(start + text.size(), end - start - text.size());
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  throw std::runtime_error("never saw \"" + text + "\" in: " + err());
}

Finished RunProgram(const std::vector<std::string>& command) {
  Process process(command);
  const int status = process.Wait();
  return {status, process.out(), process.err()};
}

Finished RunNines(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), ProgramPath());
  return RunProgram(arguments);
}

ServerProcess::ServerProcess(const std::string& store,
                             const std::string& listen,
                             const std::vector<std::string>& flags)
    : Process(
          Joined({ProgramPath(), "serve", "--listen", listen, "--store", store},
                 flags)),
      address_(AwaitLine("listening on ")) {}

}  // namespace nines::test
