#include "service/formats/xml.h"

#include <algorithm>
#include <cstring>

#include "service/base/limits.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

// Takes namespace prefixes off, and stops at an element that cannot be
// accepted.
class Preparer final : public pugi::xml_tree_walker {
 public:
  bool for_each(pugi::xml_node& node) override {
    if (const char* colon = std::strchr(node.name(), ':'))
      node.set_name(std::string(colon + 1).c_str());
    last = node;
    if (depth() >= static_cast<int>(kMaxNesting)) status = TooDeep();
    if (node.type() == pugi::node_doctype &&
        std::strstr(node.value(), "<!ENTITY") != nullptr) {
      status =
          BadFile("XML entities are not expanded; write their text in place");
    }
    // A reference such as &#xD800; stands for no character.
    bool text = IsUtf8(node.value());
    for (const pugi::xml_attribute attribute : node.attributes())
      text = text && IsUtf8(attribute.value());
    if (!text)
      status = BadFile("a reference to a character that does not exist");
    return status.ok();
  }

  pugi::xml_node last;
  absl::Status status;
};

}  // namespace

absl::Status XmlFile::Parse() {
  const std::string& content = text_.content;
  const pugi::xml_parse_result result = document_.load_buffer(
      content.data(), content.size(),
      pugi::parse_default | pugi::parse_doctype | pugi::parse_trim_pcdata,
      pugi::encoding_utf8);
  if (!result)
    return BadFile(text_.Place(text_.LineAt(result.offset)),
                   ": not valid XML: ", result.description());
  for (size_t at = content.find('\n'); at != std::string::npos;
       at = content.find('\n', at + 1)) {
    line_ends_.push_back(at);
  }
  Preparer preparer;
  document_.traverse(preparer);
  return At(preparer.last, preparer.status);
}

int XmlFile::LineOf(pugi::xml_node node) const {
  const auto offset =
      static_cast<size_t>(std::max<ptrdiff_t>(0, node.offset_debug()));
  return 1 + static_cast<int>(std::ranges::lower_bound(line_ends_, offset) -
                              line_ends_.begin());
}

absl::Status XmlFile::At(pugi::xml_node node,
                         const absl::Status& status) const {
  return status.ok() ? status : InFile(text_.Place(LineOf(node)), status);
}

absl::Status XmlFile::Number(pugi::xml_node node, std::string_view text,
                             const std::function<void(double)>& set) const {
  if (text.empty()) return absl::OkStatus();
  const absl::StatusOr<double> number = ParseNumber(text, Quantity::kNumber);
  if (number.ok()) set(*number);
  return At(node, number.status());
}

}  // namespace nines
