// What RFC 8795 (traffic engineering) and OpenROADM say of an RFC 8345 link or
// node.
#pragma once

#include <map>

#include "service/formats/json.h"

namespace nines {

class TeAttributes {
 public:
  // Refers to both.
  TeAttributes(const Json& root, Draft& draft);

  absl::Status Read(const Json& json, v1::Link& link);
  bool IsDown(const Json& node) {
    return IsDown(node, {&Member(Member(node, "te"), "te-node-attributes")});
  }
  void AddWarnings();

 private:
  using Holders = std::vector<const Json*>;

  void FindTemplates(const Json& value);
  // Where a link's attributes may stand, the first that has one deciding.
  Holders HoldersOf(const Json& link);
  bool IsDown(const Json& element, const Holders& holders);
  absl::Status ReadBandwidth(const Json& bandwidth, v1::Link& link);

  void NoteSkipped(const Json& object,
                   std::initializer_list<std::string_view> read);

  Draft& draft_;
  std::set<std::string> skipped_;
  std::map<std::string, const Json*> templates_;
  // How many elements have each status that is neither up nor down.
  std::map<std::string, size_t> statuses_;
  size_t unread_bandwidths_ = 0;
  size_t missing_templates_ = 0;
};

}  // namespace nines
