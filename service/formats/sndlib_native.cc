#include "service/formats/sndlib_native.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/base/status.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

using Words = std::vector<std::string>;

Words WordsOf(absl::string_view line) {
  return absl::StrSplit(
      absl::StrReplaceAll(line.substr(0, line.find('#')),
                          {{"(", " ( "}, {")", " ) "}, {"\u00A0", " "}}),
      absl::ByAnyChar(" \t"), absl::SkipEmpty());
}

bool StartsWithPair(const Words& words) {
  return words.size() >= 5 && words[1] == "(" && words[4] == ")";
}

absl::Status ReadNode(const Words& words, int line, Draft& draft) {
  v1::Node& node = draft.AddNode(words[0], line);
  if (words.size() == 1) return absl::OkStatus();
  if (words.size() != 5 || !StartsWithPair(words)) {
    return BadFile("a node is written NAME ( LONGITUDE LATITUDE )");
  }
  NINES_ASSIGN_OR_RETURN(const double longitude,
                         ParseNumber(words[2], Quantity::kDegrees));
  NINES_ASSIGN_OR_RETURN(const double latitude,
                         ParseNumber(words[3], Quantity::kDegrees));
  node.set_longitude(longitude);
  node.set_latitude(latitude);
  return absl::OkStatus();
}

absl::Status ReadLink(const Words& words, int line, Draft& draft) {
  if (!StartsWithPair(words) ||
      std::ranges::count(words, "(") != std::ranges::count(words, ")")) {
    return BadFile(
        "a link is written ID ( SOURCE TARGET ), four numbers, ( MODULES )");
  }
  v1::Link& link = draft.AddLink(words[0], words[2], words[3], line);
  if (words.size() == 5 || words[5] == "(") return absl::OkStatus();
  NINES_ASSIGN_OR_RETURN(const double capacity,
                         ParseNumber(words[5], Quantity::kNumber));
  SetInstalledCapacity(capacity, link, draft);
  return absl::OkStatus();
}

absl::Status ReadDemand(const Words& words, int line, Draft& draft) {
  if (!StartsWithPair(words) || words.size() < 7) {
    return BadFile(
        "a demand is written ID ( SOURCE TARGET ) UNIT VALUE MAX_PATH_LENGTH");
  }
  NINES_ASSIGN_OR_RETURN(const double volume,
                         ParseNumber(words[6], Quantity::kNumber));
  draft.AddDemand(words[0], words[2], words[3], line).set_volume(volume);
  return absl::OkStatus();
}

bool OpensSection(const Words& words) {
  return words.size() >= 2 && words[1] == "(";
}

}  // namespace

bool IsSndlibNative(const Text& text) {
  for (const absl::string_view line : absl::StrSplit(text.content, '\n')) {
    const Words words = WordsOf(line.substr(0, 100));
    if (words.empty()) continue;
    return absl::EqualsIgnoreCase(words[0], "?SNDlib") ||
           (words.size() == 2 && OpensSection(words) &&
            (words[0] == "NODES" || words[0] == "META"));
  }
  return false;
}

absl::Status ReadSndlibNative(const Text& text, Draft& draft) {
  std::string section;
  int section_line = 0;
  int64_t depth = 0;
  int line = 0;
  for (const absl::string_view raw : absl::StrSplit(text.content, '\n')) {
    ++line;
    const Words words = WordsOf(raw);
    if (words.empty() || words[0].starts_with('?')) continue;
    absl::Status status;
    const int64_t opened =
        std::ranges::count(words, "(") - std::ranges::count(words, ")");
    if (depth == 0) {
      section = absl::AsciiStrToUpper(words[0]);
      section_line = line;
      if (!OpensSection(words) || words.size() + opened != 3) {
        status = BadFile(
            "expected a section such as \"NODES (\" on a line of its own");
      }
    } else if (words == Words{")"}) {
      // Closes the section, or a list within it.
    } else if (section == "NODES") {
      status = ReadNode(words, line, draft);
    } else if (section == "LINKS") {
      status = ReadLink(words, line, draft);
    } else if (section == "DEMANDS") {
      status = ReadDemand(words, line, draft);
    } else if (section == "META") {
      continue;  // Free text, whose brackets need not match.
    }
    status.Update(draft.CheckSize());
    if (!status.ok()) return InFile(text.Place(line), status);
    depth = std::max<int64_t>(0, depth + opened);
  }
  if (depth > 0) {
    return BadFile(text.Place(section_line), ": the section ", Quote(section),
                   " is never closed; is the file cut short?");
  }
  FinishSndlib(draft);
  return absl::OkStatus();
}

void SetInstalledCapacity(double capacity, v1::Link& link, Draft& draft) {
  if (capacity == 0) return;
  link.set_capacity(capacity);
  draft.NoteReading("pre-installed capacity", "capacity", "", Decimal(capacity),
                    capacity);
}

void FinishSndlib(Draft& draft) {
  draft.KeepOnlyGeographicCoordinates();
  draft.DropSelfLoops();
  if (draft.ListsBothDirections()) draft.JoinDirections();
  const auto limited =
      std::ranges::count_if(draft.topology.links(), &v1::Link::has_capacity);
  if (limited > 0)
    draft.Warn("took", draft.topology.links_size() - limited, "link",
               " without an installed capacity for unlimited");
}

}  // namespace nines
