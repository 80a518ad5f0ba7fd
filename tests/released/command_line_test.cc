// Today's program accepts every command, argument and environment variable of
// a release.
//
// To parse a command line without running it, two unknown flags go at its end.
// The program then complains of just those if the rest is right, and otherwise
// of something more. They are two because an option may take one as its value.
#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <set>
#include <sstream>

#include "absl/strings/str_join.h"
#include "tests/released/release.h"
#include "tests/support/certificates.h"
#include "tests/support/process.h"

namespace nines::test {
namespace {

using testing::HasSubstr;
using Words = std::vector<std::string>;
// Options, each with its values.
using Tried = std::set<std::pair<std::string, Words>>;

struct Argument {
  std::string name;
  // "required", "optional" or "repeated".
  std::string times;
  Words values;

  bool positional() const { return !name.starts_with('-'); }
  bool required() const { return times == "required"; }

  // Gives it as often as it may be given, with one of its values.
  void AppendTo(Words& line, size_t value) const {
    for (int i = 0; i < (times == "repeated" ? 2 : 1); ++i) {
      if (!positional()) line.push_back(name);
      if (!values.empty()) line.push_back(values[value % values.size()]);
    }
  }
};

struct Command {
  Words name;
  std::vector<Argument> arguments;

  // With the required arguments, and those that `chosen` picks.
  Words Line(const std::function<bool(const Argument&)>& chosen,
             size_t value = 0) const {
    Words line = name;
    for (const Argument& argument : arguments) {
      if (argument.required() || chosen(argument))
        argument.AppendTo(line, value);
    }
    return line;
  }
};

std::vector<Command> ReadCommands(const std::string& text) {
  std::vector<Command> commands;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    std::istringstream stream(line);
    const Words words(std::istream_iterator<std::string>(stream), {});
    if (words[0] == "nines") {
      commands.push_back({{words.begin() + 1, words.end()}, {}});
    } else {
      commands.back().arguments.push_back(
          {words.at(0), words.at(1), {words.begin() + 2, words.end()}});
    }
  }
  return commands;
}

std::string Complaint(Words line) {
  // Should `serve` run after all, it ends for want of a store.
  line.insert(line.begin(), {"env", "NINES_STORE=absent/store", ProgramPath()});
  line.insert(line.end(), {"--no-such-flag", "--nor-this-one"});
  const std::string err = RunProgram(line).err;
  return err.substr(0, err.find('\n'));
}

bool Parses(const Words& line) {
  static const std::string usual = Complaint({});
  return usual.find("--no-such-flag") != std::string::npos &&
         Complaint(line) == usual;
}

// The uses of a command that today's program refuses, each with its complaint.
// Each run of the program costs time, so an option that many commands share
// gets all its values only under the first, which adds it to `tried`.
Words Refused(const Command& command, Tried& tried) {
  Words refused;
  const auto attempt = [&](const Words& line) {
    if (!Parses(line))
      refused.push_back(absl::StrJoin(line, " ") + ": " + Complaint(line));
  };
  attempt(command.Line([](const Argument&) { return false; }));
  if (!refused.empty()) return refused;
  size_t most_values = 1;
  for (const Argument& argument : command.arguments) {
    if (tried.emplace(argument.name, argument.values).second)
      most_values = std::max(most_values, argument.values.size());
  }
  for (size_t value = 0; value < most_values; ++value) {
    // All at once is quick. Failing that, each need only parse by itself.
    if (Parses(command.Line([](const Argument&) { return true; }, value)))
      continue;
    for (const Argument& one : command.arguments) {
      if (value >= std::max<size_t>(1, one.values.size())) continue;
      attempt(command.Line(
          [&](const Argument& any) { return &any == &one || any.positional(); },
          value));
    }
  }
  return refused;
}

using CommandLine = ReleaseTest;

TEST_P(CommandLine, EveryArgumentStillParses) {
  const auto commands = ReadCommands(ReadAll(Frozen("commands.txt")));
  ASSERT_GT(commands.size(), 30);
  Tried tried;
  for (const Command& command : commands)
    EXPECT_THAT(Refused(command, tried), testing::IsEmpty());
}

TEST_P(CommandLine, EveryCommandStillHasItsHelp) {
  for (const Command& command : ReadCommands(ReadAll(Frozen("commands.txt")))) {
    for (const char* flag : {"-h", "--help"}) {
      Words line = command.name;
      line.emplace_back(flag);
      const Finished run = RunNines(line);
      EXPECT_EQ(run.status, 0) << absl::StrJoin(line, " ");
      EXPECT_THAT(run.out, HasSubstr(absl::StrJoin(command.name, " ")));
    }
  }
  EXPECT_THAT(RunNines({"--version"}).out, testing::StartsWith("nines "));
}

FOR_EACH_RELEASE(CommandLine);

TEST(CommandList, ShowsEachKindOfBreak) {
  for (const char* listed : {
           "nines removed",
           "nines jobs removed",
           "nines list\n --removed optional",
           "nines list\n --removed optional 1",
           "nines list\n -r optional",
           "nines list\n REMOVED optional a",
           "nines list\n --timeout optional",
           "nines list\n --timeout repeated 1",
           "nines list\n --json optional 1",
           "nines serve\n --log-level optional info removed",
           "nines get\n NAME optional a",
       }) {
    Tried tried;
    EXPECT_THAT(Refused(ReadCommands(listed)[0], tried), testing::SizeIs(1))
        << listed;
  }
}

TEST(Environment, NamesTheStore) {
  const Scratch scratch;
  Process server({"env", "NINES_STORE=" + scratch.Path("store"), ProgramPath(),
                  "serve", "--listen", "127.0.0.1:0"});
  server.AwaitLine("listening on ");
  EXPECT_TRUE(std::filesystem::exists(scratch.Path("store")));
}

TEST(Environment, GivesTheCredentials) {
  const Scratch scratch;
  const Authority authority;
  const TlsOptions own = authority.Issue("server");
  const TlsOptions client = authority.Issue("client");
  const std::string token = "0123456789abcdef";
  scratch.Write("token", token);
  const std::string policy = scratch.Write("access.json", R"({"principals": [
      {"name": "reader", "role": "read", "token_file": "token"}]})");
  const ServerProcess server(":memory:", "127.0.0.1:0",
                             {"--tls-cert", own.certificate_file, "--tls-key",
                              own.key_file, "--client-ca", own.ca_file,
                              "--require-client-cert", "--access", policy});
  const auto list = [&](const std::string& with_token) {
    return RunProgram({"env", "NINES_TLS_CA=" + client.ca_file,
                       "NINES_TLS_CERT=" + client.certificate_file,
                       "NINES_TLS_KEY=" + client.key_file,
                       "NINES_TOKEN=" + with_token, ProgramPath(), "list",
                       "--server", server.address()});
  };
  const Finished run = list(token);
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(list("").status, 2);
}

}  // namespace
}  // namespace nines::test
