// YANG data says the same in XML as in JSON (RFC 7951), so one reader serves
// both.
#include "service/formats/json.h"
#include "service/formats/xml.h"

namespace nines {
namespace {

// Elements of one name are a list. A list of one stands alone, which Entries
// allows.
Json YangAsJson(pugi::xml_node xml) {
  Json object;
  for (const pugi::xml_node child : xml.children()) {
    if (child.type() != pugi::node_element) continue;
    Json& member = object[child.name()];
    if (member.is_null()) {
      member = YangAsJson(child);
      continue;
    }
    if (!member.is_array()) member = Json::array({std::move(member)});
    member.push_back(YangAsJson(child));
  }
  if (object.is_null() && *xml.child_value() != 0) return xml.child_value();
  return object;
}

}  // namespace

absl::Status ReadIetfXml(const XmlFile& file, const std::string& layer,
                         Draft& draft) {
  return ReadIetf(YangAsJson(file.root()), layer, draft);
}

}  // namespace nines
