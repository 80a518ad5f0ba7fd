// An XML file, parsed by pugixml, which never expands or fetches an entity.
#pragma once

#include <functional>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "service/formats/draft.h"
#include "service/formats/text.h"

namespace nines {

class XmlFile {
 public:
  // `text` must outlive this.
  explicit XmlFile(const Text& text) : text_(text) {}

  absl::Status Parse();
  pugi::xml_node root() const { return document_.document_element(); }
  int LineOf(pugi::xml_node node) const;
  // The same fault, at an element's line.
  absl::Status At(pugi::xml_node node, const absl::Status& status) const;
  // Calls `set` unless `text`, from that element, is empty.
  absl::Status Number(pugi::xml_node node, std::string_view text,
                      const std::function<void(double)>& set) const;

 private:
  const Text& text_;
  std::vector<size_t> line_ends_;
  pugi::xml_document document_;
};

absl::Status ReadGraphMl(const XmlFile& file, Draft& draft);
absl::Status ReadSndlibXml(const XmlFile& file, Draft& draft);
// `layer` names one to read instead of the lowest.
absl::Status ReadNet2Plan(const XmlFile& file, const std::string& layer,
                          Draft& draft);

// RFC 8345.
absl::Status ReadIetfXml(const XmlFile& file, const std::string& layer,
                         Draft& draft);

// With each link's SRLGs, but without their figures or the demands. Counts the
// names that have a character which XML cannot hold, and which is written as
// \x01.
std::string WriteGraphMl(const v1::Topology& topology, size_t& respelt);

}  // namespace nines
