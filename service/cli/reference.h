// The reference of the commands, as the manual has it.
#pragma once

#include <deque>
#include <string>
#include <vector>

namespace nines {

struct DescribedOption {
  std::string group;
  std::string name;
  std::string value;
  std::string help;
  bool required = false;

  bool operator==(const DescribedOption&) const = default;
};

struct DescribedCommand {
  std::string words;  // "nines jobs get".
  std::string help;
  std::vector<DescribedOption> options{};
};

// In Markdown. A group of options that several commands have stands once.
std::string CommandReference(const std::deque<DescribedCommand>& commands);

}  // namespace nines
