#include "service/server/dispatch/policy.h"

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "absl/strings/ascii.h"
#include "service/base/checks.h"
#include "service/base/digest.h"
#include "service/base/status.h"
#include "service/formats/message_json.h"

namespace nines {
namespace {

using PolicyEntries = std::vector<absl::StatusOr<v1::Principal>>;

constexpr size_t kShortestToken = 16;
// More would only make the line in the log long.
constexpr size_t kMostFaultsNamed = 8;

// The parser quotes the text at a fault, where a token may have been pasted.
absl::Status WithoutExcerpt(const absl::Status& status) {
  return BadFile(
      status.message().substr(0, status.message().find("; last read")));
}

// Each entry by itself, of a text that is faulty as a whole. Nothing if the
// fault is outside the entries.
std::optional<PolicyEntries> SeparateEntries(const std::string& content) {
  using nlohmann::json;
  constexpr int kEntryDepth = 2;
  size_t top_keys = 0;
  std::set<std::string> keys;
  // For each entry. The parser would silently keep the last of two values.
  std::vector<std::string> repeated_keys;
  const auto watch = [&](int depth, json::parse_event_t event, json& parsed) {
    using Event = json::parse_event_t;
    if (depth == 1 && event == Event::key) ++top_keys;
    if (depth == kEntryDepth &&
        (event == Event::object_start || event == Event::array_start ||
         event == Event::value)) {
      keys.clear();
      repeated_keys.emplace_back();
    }
    if (depth == kEntryDepth + 1 && event == Event::key &&
        !keys.insert(parsed.get<std::string>()).second)
      repeated_keys.back() = parsed.get<std::string>();
    // What is deeper cannot be right, and printing it could exhaust the stack.
    return depth <= kEntryDepth + 1;
  };
  const json document = json::parse(content, watch, false);
  const auto list = document.find("principals");
  if (top_keys != 1 || list == document.end() || !list->is_array())
    return std::nullopt;
  PolicyEntries entries;
  for (const json& value : *list) {
    Text text = {"", value.dump()};
    text.place = [](int /*line*/) { return "its entry"; };
    v1::Principal entry;
    absl::Status fault = ReadJsonMessage(text, entry).status();
    if (const std::string& key = repeated_keys[entries.size()]; !key.empty())
      fault = BadFile(Quote(key), " is given twice");
    if (fault.ok()) {
      entries.emplace_back(std::move(entry));
    } else {
      entries.emplace_back(fault);
    }
  }
  return entries;
}

absl::StatusOr<PolicyEntries> ParseEntries(const std::string& path,
                                           const std::string& content) {
  v1::File file;
  file.set_name(path);
  file.set_content(content);
  std::vector<std::string> warnings;
  NINES_ASSIGN_OR_RETURN(const Text text, DecodeText(file, "", warnings));
  v1::AccessPolicy policy;
  const absl::Status fault = ReadJsonMessage(text, policy).status();
  if (fault.ok())
    return PolicyEntries(policy.principals().begin(),
                         policy.principals().end());
  if (auto entries = SeparateEntries(text.content)) return *std::move(entries);
  return WithoutExcerpt(fault);
}

// Without its token.
absl::StatusOr<Principal> PrincipalOf(
    const absl::StatusOr<v1::Principal>& entry) {
  NINES_RETURN_IF_ERROR(entry.status());
  NINES_RETURN_IF_ERROR(CheckName("its name", entry->name()));
  const auto role =
      std::ranges::find(kRoleNames, entry->role()) - kRoleNames.begin();
  if (role == std::ssize(kRoleNames))
    return BadRequest("its role must be read, provision or administer");
  if (entry->certificate().empty() && entry->token_file().empty() &&
      entry->token_env().empty())
    return BadRequest("it needs a certificate, a token_file or a token_env");
  return Principal{entry->name(), static_cast<Role>(role), entry->certificate(),
                   ""};
}

// Which role a shared credential should have is not known, so it gets none.
void WithdrawShared(std::string Principal::*credential,
                    std::vector<Principal>& principals,
                    std::vector<absl::Status>& faults) {
  std::map<std::string, size_t> holders;
  for (size_t i = 0; i < principals.size(); ++i) {
    if ((principals[i].*credential).empty()) continue;
    const size_t first =
        holders.emplace(principals[i].*credential, i).first->second;
    if (first == i) continue;
    for (const auto& [one, other] :
         {std::pair(i, first), std::pair(first, i)}) {
      (principals[one].*credential).clear();
      faults[one].Update(BadRequest("it has the token or the certificate of ",
                                    Quote(principals[other].name)));
    }
  }
}

}  // namespace

absl::Status PolicyFiles::ReadEntries(
    std::chrono::steady_clock::time_point now) {
  const absl::StatusOr<std::string> content = file_.Read(path_);
  absl::Status fault = content.status();
  if (fault.ok() && absl::StripAsciiWhitespace(*content).empty())
    fault = BadFile(path_, " is empty");
  if (fault.ok()) {
    absl::StatusOr<PolicyEntries> entries = ParseEntries(path_, *content);
    if (entries.ok()) {
      entries_ = *std::move(entries);
      entries_read_ = now;
      return absl::OkStatus();
    }
    fault = entries.status();
    if (!entries_.empty() && now - entries_read_ < kSyntaxGrace)
      return BadFile(fault.message(), "; its last readable entries stand for ",
                     kSyntaxGrace.count(), " minutes");
  }
  entries_.clear();
  return starting_ ? fault : BadFile(fault.message(), "; nobody has access");
}

std::string PolicyFiles::TokenPath(const v1::Principal& entry) const {
  return std::filesystem::path(path_).parent_path() / entry.token_file();
}

// Empty if the principal has no token. No error quotes where it was looked for,
// in case the token itself was written there.
absl::StatusOr<std::string> PolicyFiles::TokenDigest(
    const v1::Principal& entry) {
  std::string token;
  if (!entry.token_file().empty()) {
    if (!entry.token_env().empty())
      return BadRequest("give token_file or token_env, not both");
    NINES_ASSIGN_OR_RETURN(
        token, token_files_
                   .try_emplace(entry.token_file(), TokenPath(entry), starting_)
                   .first->second.Read("its token_file"));
  } else if (!entry.token_env().empty()) {
    const char* const value = std::getenv(entry.token_env().c_str());
    if (value == nullptr)
      return BadRequest("the variable that its token_env names is not set");
    token = value;
  } else {
    return "";
  }
  absl::StripAsciiWhitespace(&token);
  if (token.size() < kShortestToken ||
      !std::ranges::all_of(token, absl::ascii_isgraph))
    return BadRequest("its token must be at least ", kShortestToken,
                      " ASCII characters without spaces");
  return Digest(token);
}

Policy PolicyFiles::Read(std::chrono::steady_clock::time_point now) {
  absl::Status first = ReadEntries(now);
  std::vector<std::string> messages;
  if (!first.ok()) messages.emplace_back(first.message());

  // One for each entry. That of a faulty one may have no credential.
  Policy policy;
  policy.census.readable = first.ok();
  std::vector<absl::Status> faults;
  std::set<std::string> named_files;
  for (const absl::StatusOr<v1::Principal>& entry : entries_) {
    const absl::StatusOr<Principal> principal = PrincipalOf(entry);
    const absl::StatusOr<std::string> digest =
        principal.ok() ? TokenDigest(*entry) : principal.status();
    policy.principals.push_back(principal.value_or(Principal{}));
    policy.principals.back().token_digest = digest.value_or("");
    faults.push_back(digest.status());
    if (entry.ok()) named_files.insert(entry->token_file());
  }
  std::erase_if(token_files_, [&](const auto& file) {
    return !named_files.contains(file.first);
  });
  starting_ = false;
  WithdrawShared(&Principal::token_digest, policy.principals, faults);
  WithdrawShared(&Principal::certificate, policy.principals, faults);

  for (size_t i = 0; i < faults.size(); ++i) {
    ++(faults[i].ok() ? policy.census.sound : policy.census.faulty);
    if (faults[i].ok()) continue;
    first.Update(faults[i]);
    std::error_code unknown;
    if (!PrincipalOf(entries_[i]).ok() || entries_[i]->token_file().empty() ||
        std::filesystem::exists(TokenPath(*entries_[i]), unknown) || unknown)
      policy.only_revocations = false;
    const std::string& name = policy.principals[i].name;
    messages.push_back(
        absl::StrCat(path_, ", principal ", i + 1,
                     name.empty() ? "" : " (" + Quote(name) + ")", ": ",
                     faults[i].message()));
  }
  if (!first.ok())
    policy.faults = Error(ReasonOf(first), Listed(messages, kMostFaultsNamed));
  return policy;
}

}  // namespace nines
