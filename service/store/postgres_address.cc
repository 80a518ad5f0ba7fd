#include "service/store/postgres_address.h"

#include <libpq-fe.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/base/status.h"
#include "service/store/patience.h"

namespace nines {
namespace {

using OptionList = std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)>;
using OptionMap = std::map<std::string, std::string>;

OptionMap GivenAmong(const OptionList& list) {
  OptionMap given;
  for (const PQconninfoOption* option = list.get();
       option != nullptr && option->keyword != nullptr; ++option) {
    if (option->val != nullptr) given[option->keyword] = option->val;
  }
  return given;
}

std::string AsKeywords(const OptionMap& options) {
  std::string text;
  for (const auto& [keyword, value] : options) {
    absl::StrAppend(&text, keyword, "='",
                    absl::StrReplaceAll(value, {{"\\", "\\\\"}, {"'", "\\'"}}),
                    "' ");
  }
  return text;
}

bool IsLibpqKeyword(const std::string& word) {
  const OptionList list(PQconninfoParse("", nullptr), PQconninfoFree);
  for (const PQconninfoOption* option = list.get();
       option != nullptr && option->keyword != nullptr; ++option) {
    if (word == option->keyword) return true;
  }
  return false;
}

// What stands before each "=", back to a space or a like separator.
std::vector<std::string> AssignedWords(const std::string& text) {
  std::vector<std::string> words =
      absl::StrSplit(absl::AsciiStrToLower(text), '=');
  words.pop_back();
  for (std::string& word : words) {
    absl::StripTrailingAsciiWhitespace(&word);
    word.erase(0, word.find_last_of(" \t\r\n;,&'\"") + 1);
  }
  return words;
}

bool AssignsAPassword(const std::string& text) {
  return std::ranges::any_of(AssignedWords(text), [](const std::string& word) {
    return word.ends_with("password");
  });
}

// Whether a password may have spilt into a value that errors quote, as one with
// @, / or ? does in a URI, and as it does in "user= password=…".
bool Spills(const std::string& keyword, const std::string& value) {
  if (keyword.ends_with("password")) return false;
  if (keyword == "port")
    return value.find_first_not_of("0123456789,") != std::string::npos;
  const bool named = keyword == "host" || keyword == "dbname";
  return AssignsAPassword(value) || (named && absl::StrContains(value, '@'));
}

absl::StatusOr<std::vector<PostgresHost>> LookUp(const PostgresHost& host,
                                                 int flags) {
  addrinfo hints = {};
  hints.ai_flags = flags;
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* first = nullptr;
  if (const int code = getaddrinfo(host.name.c_str(), nullptr, &hints, &first);
      code != 0) {
    return Error(v1::ERROR_REASON_STORE_UNAVAILABLE,
                 "its name cannot be resolved: ", gai_strerror(code));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(first,
                                                                 freeaddrinfo);
  std::vector<PostgresHost> found;
  for (const addrinfo* each = first; each != nullptr; each = each->ai_next) {
    std::array<char, NI_MAXHOST> number = {};
    if (getnameinfo(each->ai_addr, each->ai_addrlen, number.data(),
                    number.size(), nullptr, 0, NI_NUMERICHOST) != 0)
      continue;
    PostgresHost one = {host.name, number.data(), host.port};
    if (std::ranges::count(found, one) == 0) found.push_back(std::move(one));
  }
  return found;
}

}  // namespace

bool LooksLikeAddress(const std::string& location) {
  for (const char* folder : {"/", "./", "../"}) {
    if (location.starts_with(folder)) return false;
  }
  // A URI that has lost its scheme or its slashes may still have its password.
  const size_t colon = location.find(':');
  if (location.starts_with("postgres:") ||
      location.starts_with("postgresql:") ||
      (colon < location.find('/') &&
       location.find('@', colon) != std::string::npos))
    return true;
  const std::vector<std::string> words = AssignedWords(location);
  const bool pairs = words.size() > 1 && absl::StrContains(location, ' ') &&
                     !absl::StrContains(words[0], '/');
  return pairs || AssignsAPassword(location) ||
         std::ranges::any_of(words, IsLibpqKeyword);
}

std::string PostgresHost::Label() const {
  std::string label = !name.empty()     ? name
                      : !number.empty() ? number
                                        : "the local socket";
  if (!port.empty()) absl::StrAppend(&label, ":", port);
  if (!name.empty() && !number.empty() && name != number)
    absl::StrAppend(&label, " (", number, ")");
  return label;
}

absl::StatusOr<std::vector<PostgresHost>> PostgresHost::Resolve() const {
  if (!number.empty() || name.empty() || name[0] == '/' || name[0] == '@')
    return std::vector{*this};
  if (auto numeric = LookUp(*this, AI_NUMERICHOST); numeric.ok())
    return numeric;
  // Nothing can interrupt getaddrinfo, so its thread may be left behind.
  struct Answer {
    std::mutex mutex;
    std::condition_variable_any given;
    std::optional<absl::StatusOr<std::vector<PostgresHost>>> hosts;
  };
  const auto answer = std::make_shared<Answer>();
  std::thread([answer, host = *this] {
    auto hosts = LookUp(host, 0);
    const std::lock_guard lock(answer->mutex);
    answer->hosts = std::move(hosts);
    answer->given.notify_one();
  }).detach();
  std::unique_lock lock(answer->mutex);
  WaitPatiently(answer->given, lock, [&] { return answer->hosts.has_value(); });
  return answer->hosts.value_or(GaveUpWaiting());
}

absl::StatusOr<PostgresAddress> PostgresAddress::Parse(
    const std::string& location) {
  const OptionList list(PQconninfoParse(location.c_str(), nullptr),
                        PQconninfoFree);
  Options options = GivenAmong(list);
  if (list == nullptr || std::ranges::any_of(options, [](const auto& option) {
        return Spills(option.first, option.second);
      })) {
    return BadRequest(
        "the store's address is not of the form "
        "postgresql://USER@HOST:PORT/DATABASE or \"host=HOST port=PORT "
        "user=USER dbname=DATABASE\"; give the password in PGPASSWORD or "
        "PGPASSFILE");
  }
  return PostgresAddress(std::move(options));
}

std::string PostgresAddress::Name() const {
  Options given = options_;
  const std::string& port = given["port"];
  const std::string& service = given["service"];
  return absl::StrCat("postgresql://",
                      given[given["host"].empty() ? "hostaddr" : "host"],
                      port.empty() ? "" : ":", port, "/", given["dbname"],
                      service.empty() ? "" : "?service=", service);
}

absl::StatusOr<std::vector<PostgresHost>> PostgresAddress::Hosts() const {
  // Only a connection gathers the options from all their sources. This one is
  // refused for its `sslmode`, after that and before it touches the network.
  Options options = options_;
  options["sslmode"] = "-";
  const std::unique_ptr<PGconn, decltype(&PQfinish)> refused(
      PQconnectStart(AsKeywords(options).c_str()), PQfinish);
  options = GivenAmong({PQconninfo(refused.get()), PQconninfoFree});
  std::vector<std::string> names = absl::StrSplit(options["host"], ',');
  std::vector<std::string> numbers = absl::StrSplit(options["hostaddr"], ',');
  std::vector<std::string> ports = absl::StrSplit(options["port"], ',');
  if (options["host"].empty()) names.resize(numbers.size());
  if (options["hostaddr"].empty()) numbers.resize(names.size());
  if (ports.size() == 1) ports.assign(names.size(), std::string(ports[0]));
  if (numbers.size() != names.size() || ports.size() != names.size()) {
    return BadRequest(
        "the lists of host, hostaddr and port in the store's address differ in "
        "length");
  }
  std::vector<PostgresHost> hosts;
  hosts.reserve(names.size());
  for (size_t i = 0; i < names.size(); ++i)
    hosts.push_back({names[i], numbers[i], ports[i]});
  return hosts;
}

std::string PostgresAddress::On(const PostgresHost& host) const {
  Options options = options_;
  options["host"] = host.name;
  options["hostaddr"] = host.number;
  options["port"] = host.port;
  return AsKeywords(options);
}

}  // namespace nines
