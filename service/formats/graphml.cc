#include <map>
#include <sstream>

#include "service/base/status.h"
#include "service/formats/attributes.h"
#include "service/formats/cells.h"
#include "service/formats/xml.h"

namespace nines {
namespace {

// Each default is applied to every element.
constexpr size_t kMaxDefaults = 64;

class GraphMlReader {
 public:
  GraphMlReader(const XmlFile& file, Draft& draft)
      : file_(file), draft_(draft), attributes_(draft) {}

  absl::Status Read() {
    for (const pugi::xml_node key : file_.root().children("key")) {
      const char* id = key.attribute("id").value();
      names_[id] = key.attribute("attr.name").as_string(id);
      if (!key.child("default").empty()) defaults_.push_back(key);
      if (defaults_.size() > kMaxDefaults) {
        return file_.At(
            key, BadFile("more than ", kMaxDefaults, " keys have a default"));
      }
    }
    const pugi::xml_node graph = file_.root().child("graph");
    if (const pugi::xml_node second = graph.next_sibling("graph")) {
      return file_.At(second, BadFile("a second graph; give one a file"));
    }
    if (const pugi::xml_node hyperedge = graph.child("hyperedge")) {
      return file_.At(
          hyperedge,
          BadFile("a hyperedge; draw it as a junction node with links"));
    }
    for (const pugi::xml_node element : graph.children("node")) {
      if (!element.child("graph").empty())
        return file_.At(element, BadFile("a graph within a node; flatten it"));
      NINES_RETURN_IF_ERROR(
          ReadData(element, draft_.AddNode(element.attribute("id").value(),
                                           file_.LineOf(element))));
    }
    const bool directed =
        std::string_view(graph.attribute("edgedefault").value()) == "directed";
    std::vector<bool> one_way;
    for (const pugi::xml_node element : graph.children("edge")) {
      one_way.push_back(element.attribute("directed").as_bool(directed));
      NINES_RETURN_IF_ERROR(
          ReadData(element, draft_.AddLink(element.attribute("id").value(),
                                           element.attribute("source").value(),
                                           element.attribute("target").value(),
                                           file_.LineOf(element))));
    }
    attributes_.Finish(one_way);
    return absl::OkStatus();
  }

 private:
  template <class Element>
  absl::Status ReadData(pugi::xml_node xml, Element& element) {
    std::map<std::string, pugi::xml_node> values;
    for (const pugi::xml_node key : defaults_) {
      const std::string_view domain = key.attribute("for").as_string("all");
      if (domain == "all" || domain == xml.name())
        values[key.attribute("id").value()] = key.child("default");
    }
    for (const pugi::xml_node data : xml.children("data"))
      values[data.attribute("key").value()] = data;
    for (const auto& [key, data] : values) {
      const std::string& name = names_.try_emplace(key, key).first->second;
      NINES_RETURN_IF_ERROR(
          file_.At(data, attributes_.Set(element, name, data.child_value())));
    }
    return draft_.CheckSize();
  }

  const XmlFile& file_;
  Draft& draft_;
  AttributeReader attributes_;
  std::map<std::string, std::string> names_;
  std::vector<pugi::xml_node> defaults_;
};

using Field = google::protobuf::FieldDescriptor;

bool IsStructure(const Field& field) {
  return field.name() == "id" || field.name() == "source" ||
         field.name() == "target";
}

template <class Elements>
void WriteElements(const Elements& elements, const std::string& kind,
                   pugi::xml_node graph) {
  const auto& descriptor = *Elements::value_type::descriptor();
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const Field& field = *descriptor.field(i);
    if (IsStructure(field)) continue;
    pugi::xml_node key = graph.parent().insert_child_before("key", graph);
    key.append_attribute("id") = (kind + "_" + field.name()).c_str();
    key.append_attribute("for") = kind.c_str();
    key.append_attribute("attr.name") = field.name().c_str();
    key.append_attribute("attr.type") =
        field.cpp_type() == Field::CPPTYPE_BOOL    ? "boolean"
        : field.cpp_type() == Field::CPPTYPE_INT32 ? "int"
                                                   : field.cpp_type_name();
  }
  for (const auto& element : elements) {
    pugi::xml_node xml = graph.append_child(kind.c_str());
    for (const auto& [field, text] : FieldTexts(element)) {
      if (IsStructure(*field)) {
        xml.append_attribute(field->name().c_str()) = text.c_str();
        continue;
      }
      pugi::xml_node data = xml.append_child("data");
      data.append_attribute("key") = (kind + "_" + field->name()).c_str();
      data.text() = text.c_str();
    }
  }
}

}  // namespace

absl::Status ReadGraphMl(const XmlFile& file, Draft& draft) {
  return GraphMlReader(file, draft).Read();
}

std::string WriteGraphMl(const v1::Topology& topology) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("graphml");
  root.append_attribute("xmlns") = "http://graphml.graphdrawing.org/xmlns";
  pugi::xml_node graph = root.append_child("graph");
  graph.append_attribute("edgedefault") = "undirected";
  WriteElements(topology.nodes(), "node", graph);
  WriteElements(topology.links(), "edge", graph);
  std::ostringstream text;
  document.save(text, " ");
  return text.str();
}

}  // namespace nines
