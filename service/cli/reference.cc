#include "service/cli/reference.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace nines {
namespace {

using Options = std::vector<DescribedOption>;
using Groups = std::map<std::string, Options>;

Groups GroupsOf(const DescribedCommand& command) {
  Groups groups;
  for (const DescribedOption& option : command.options)
    groups[option.group].push_back(option);
  return groups;
}

// For each heading, the options that most commands have under it, if several
// do.
Groups SharedGroups(const std::deque<DescribedCommand>& commands) {
  std::map<std::string, std::vector<Options>> versions;
  for (const DescribedCommand& command : commands) {
    for (const auto& [heading, options] : GroupsOf(command))
      versions[heading].push_back(options);
  }
  versions.erase("Options");
  Groups shared;
  for (const auto& entry : versions) {
    const auto uses = [&](const Options& options) {
      return std::ranges::count(entry.second, options);
    };
    const Options commonest = std::ranges::max(entry.second, {}, uses);
    if (uses(commonest) > 1) shared[entry.first] = commonest;
  }
  return shared;
}

std::string TableOf(const Options& options) {
  if (options.empty()) return "";
  std::string table = "\n| Argument | Meaning |\n| --- | --- |\n";
  for (const DescribedOption& option : options) {
    absl::StrAppend(
        &table, "| `", option.name, option.value.empty() ? "" : " ",
        option.value, "` | ",
        absl::StrReplaceAll(option.help, {{"|", "\\|"}, {"$", "\\$"}}), " |\n");
  }
  return table;
}

std::string Usage(const DescribedCommand& command) {
  std::string usage = command.words;
  for (const DescribedOption& option : command.options) {
    if (option.required) {
      absl::StrAppend(&usage, " ", option.name, option.value.empty() ? "" : " ",
                      option.value);
    } else if (!option.name.starts_with('-')) {
      absl::StrAppend(&usage, " [", option.name, "]");
    }
  }
  return usage;
}

}  // namespace

std::string CommandReference(const std::deque<DescribedCommand>& commands) {
  const Groups shared = SharedGroups(commands);
  std::string page =
      "# Commands\n\nThis page is the output of `nines reference`. "
      "[API](api.md#the-command-line) has the streams and the exit statuses.\n";
  for (const DescribedCommand& command : commands) {
    Options own = command.options;
    std::vector<std::string> links;
    for (const auto& group : GroupsOf(command)) {
      const auto found = shared.find(group.first);
      if (found == shared.end() || found->second != group.second) continue;
      std::erase_if(
          own, [&](const auto& option) { return option.group == group.first; });
      links.push_back(absl::StrCat(
          "[", group.first, "](#options-",
          absl::StrReplaceAll(absl::AsciiStrToLower(group.first), {{" ", "-"}}),
          ")"));
    }
    absl::StrAppend(&page, "\n## ", command.words, "\n\n`", Usage(command),
                    "`\n\n", command.help, ".\n", TableOf(own));
    if (!links.empty())
      absl::StrAppend(&page, "\nOptions: ", absl::StrJoin(links, ", "), ".\n");
  }
  for (const auto& [heading, options] : shared)
    absl::StrAppend(&page, "\n## Options: ", heading, "\n", TableOf(options));
  return page;
}

}  // namespace nines
