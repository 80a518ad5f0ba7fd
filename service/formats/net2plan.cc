// Net2Plan's .n2p files. Links are one-way. The oldest files number elements by
// their position and have one layer; later ones have ids and several layers.
#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "service/base/status.h"
#include "service/formats/xml.h"

namespace nines {
namespace {

using pugi::xml_node;

std::string_view Attribute(xml_node xml, const char* name,
                           const char* older_name) {
  return xml.attribute(name).as_string(xml.attribute(older_name).value());
}

std::string IdOf(xml_node xml, int position) {
  return xml.attribute("id").empty() ? absl::StrCat(position)
                                     : xml.attribute("id").value();
}

class Net2PlanReader {
 public:
  Net2PlanReader(const XmlFile& file, Draft& draft)
      : file_(file), root_(file.root()), draft_(draft) {}

  absl::Status Read(const std::string& wanted_layer) {
    for (const xml_node coupling : root_.children("layerCouplingDemand")) {
      carried_links_.insert(coupling.attribute("upperLayerLinkId").value());
      carrying_demands_.insert(
          coupling.attribute("lowerLayerDemandId").value());
    }
    const xml_node old_style = root_.child("physicalTopology");
    NINES_RETURN_IF_ERROR(ReadNodes(old_style.empty() ? root_ : old_style));
    NINES_ASSIGN_OR_RETURN(const xml_node layer, old_style.empty()
                                                     ? ChooseLayer(wanted_layer)
                                                     : old_style);
    NINES_RETURN_IF_ERROR(ReadLinks(layer));
    NINES_RETURN_IF_ERROR(ReadRiskGroups(layer));
    NINES_RETURN_IF_ERROR(ReadDemands());
    draft_.KeepOnlyGeographicCoordinates();
    draft_.JoinDirections({}, opposites_);
    draft_.DropSelfLoops();
    return absl::OkStatus();
  }

 private:
  // An upper layer's links ride on a lower one's, and are no cables of their
  // own.
  absl::StatusOr<xml_node> ChooseLayer(const std::string& wanted) {
    xml_node chosen;
    std::vector<std::string> names;
    for (const xml_node layer : root_.children("layer")) {
      const char* name = layer.attribute("name").value();
      names.push_back(Quote(name));
      bool physical = !layer.child("link").empty();
      for (const xml_node link : layer.children("link")) {
        physical =
            physical && !carried_links_.contains(link.attribute("id").value());
      }
      if (chosen.empty() && (wanted.empty() ? physical : wanted == name))
        chosen = layer;
    }
    if (chosen.empty() && !wanted.empty())
      return BadRequest("the file has no layer ", Quote(wanted), ", only ",
                        Listed(names));
    if (chosen.empty()) chosen = root_.child("layer");
    draft_.Warn("read the links of layer " +
                    Quote(chosen.attribute("name").value()) + ", and skipped",
                std::max<size_t>(1, names.size()) - 1, "other layer");
    return chosen;
  }

  absl::Status ReadNodes(xml_node parent) {
    int position = 0;
    for (const xml_node xml : parent.children("node")) {
      const std::string id = IdOf(xml, position++);
      // The NIW library adds two nodes that are linked to all, to model
      // anycast.
      if (absl::StartsWith(xml.attribute("name").value(), "ANYCAST")) {
        virtual_nodes_.insert(id);
        continue;
      }
      v1::Node& node = draft_.AddNode(id, file_.LineOf(xml));
      node.set_label(xml.attribute("name").value());
      node.set_down(!xml.attribute("isUp").as_bool(true));
      NINES_RETURN_IF_ERROR(
          file_.Number(xml, xml.attribute("xCoord").value(),
                       [&](double x) { node.set_longitude(x); }));
      NINES_RETURN_IF_ERROR(
          file_.Number(xml, xml.attribute("yCoord").value(),
                       [&](double y) { node.set_latitude(y); }));
      NINES_RETURN_IF_ERROR(draft_.CheckSize());
    }
    draft_.Warn("skipped", virtual_nodes_.size(), "anycast node",
                " with all links and demands, since they are no sites");
    return absl::OkStatus();
  }

  absl::Status ReadLinks(xml_node layer) {
    draft_.topology.set_capacity_unit(
        layer.attribute("linkCapacityUnitsName").value());
    int position = 0;
    for (const xml_node xml : layer.children("link")) {
      const std::string id = IdOf(xml, position++);
      const std::string source = xml.attribute("originNodeId").value();
      const std::string target = xml.attribute("destinationNodeId").value();
      if (virtual_nodes_.contains(source) || virtual_nodes_.contains(target))
        continue;
      v1::Link& link = draft_.AddLink(id, source, target, file_.LineOf(xml));
      link.set_down(!xml.attribute("isUp").as_bool(true));
      opposites_[id] = xml.attribute("bidirectionalPairId").value();
      NINES_RETURN_IF_ERROR(
          file_.Number(xml, Attribute(xml, "lengthInKm", "linkLengthInKm"),
                       [&](double km) { link.set_length_km(km); }));
      // Zero is what a design has before its capacities are planned.
      NINES_RETURN_IF_ERROR(
          file_.Number(xml, Attribute(xml, "capacity", "linkCapacityInErlangs"),
                       [&](double capacity) {
                         if (capacity != 0) link.set_capacity(capacity);
                       }));
      NINES_RETURN_IF_ERROR(file_.Number(
          xml, xml.attribute("propagationSpeedInKmPerSecond").value(),
          [&](double speed) {
            if (speed > 0 && link.has_length_km())
              link.set_delay_ms(1000 * link.length_km() / speed);
          }));
      NINES_RETURN_IF_ERROR(draft_.CheckSize());
    }
    return absl::OkStatus();
  }

  // From an attribute such as links="9 14", or from children such as <link
  // id="9">.
  static std::vector<std::string> Members(xml_node group,
                                          const std::string& kind,
                                          xml_node layer) {
    std::vector<std::string> ids = absl::StrSplit(
        group.attribute((kind + "s").c_str()).value(), ' ', absl::SkipEmpty());
    for (const xml_node member : group.children(kind.c_str())) {
      const pugi::xml_attribute in_layer = member.attribute("layerId");
      if (!in_layer.empty() &&
          std::string_view(in_layer.value()) != layer.attribute("id").value())
        continue;
      ids.emplace_back(Attribute(member, "id", (kind + "Id").c_str()));
    }
    return ids;
  }

  absl::Status ReadRiskGroups(xml_node layer) {
    // A node's failure takes down the same paths as that of all its links.
    std::multimap<std::string, v1::Link*> links;
    for (v1::Link& link : *draft_.topology.mutable_links()) {
      for (const std::string& key : {"link" + link.id(), "node" + link.source(),
                                     "node" + link.target()}) {
        links.emplace(key, &link);
      }
    }
    int position = 0;
    size_t unknown = 0;
    const xml_node parent =
        root_.child("srgInfo").empty() ? root_ : root_.child("srgInfo");
    for (const xml_node xml : parent.children("srg")) {
      v1::Srlg& srlg = draft_.AddSrlg(IdOf(xml, position++), file_.LineOf(xml));
      NINES_RETURN_IF_ERROR(
          file_.Number(xml, Attribute(xml, "meanTimeToFailInHours", "mttf"),
                       [&](double hours) { srlg.set_mtbf_hours(hours); }));
      NINES_RETURN_IF_ERROR(
          file_.Number(xml, Attribute(xml, "meanTimeToRepairInHours", "mttr"),
                       [&](double hours) { srlg.set_mttr_hours(hours); }));
      for (const std::string kind : {"link", "node"}) {
        for (const std::string& id : Members(xml, kind, layer)) {
          const auto [first, last] = links.equal_range(kind + id);
          unknown += first == last ? 1 : 0;
          for (auto member = first; member != last; ++member)
            member->second->add_srlgs(srlg.id());
          NINES_RETURN_IF_ERROR(
              draft_.CountMemberships(std::distance(first, last)));
        }
      }
      NINES_RETURN_IF_ERROR(draft_.CheckSize());
    }
    draft_.Warn("skipped", unknown, "risk group member",
                " outside the layer that was read");
    // Here risk groups are the failure model, so a default would count a cut
    // twice.
    size_t covered = 0;
    for (v1::Link& link : *draft_.topology.mutable_links()) {
      if (link.srlgs().empty()) continue;
      link.set_unavailability(0);
      ++covered;
    }
    draft_.Warn("assumed", covered, "one-way link",
                " to fail only through the file's risk groups");
    return absl::OkStatus();
  }

  absl::Status ReadDemands() {
    for (const xml_node parent : root_.children()) {
      for (const xml_node xml : parent.children()) {
        const std::string source = xml.attribute("ingressNodeId").value();
        const std::string target = xml.attribute("egressNodeId").value();
        if (!std::string_view(xml.name()).starts_with("demand") ||
            virtual_nodes_.contains(source) ||
            virtual_nodes_.contains(target) ||
            carrying_demands_.contains(xml.attribute("id").value())) {
          continue;
        }
        v1::Demand& demand = draft_.AddDemand(
            xml.attribute("id").value(), source, target, file_.LineOf(xml));
        NINES_RETURN_IF_ERROR(file_.Number(
            xml, Attribute(xml, "offeredTraffic", "offeredTrafficInErlangs"),
            [&](double volume) { demand.set_volume(volume); }));
        NINES_RETURN_IF_ERROR(draft_.CheckSize());
      }
    }
    draft_.Warn("skipped", carrying_demands_.size(), "demand",
                " that only carry an upper layer's links");
    return absl::OkStatus();
  }

  const XmlFile& file_;
  const xml_node root_;
  Draft& draft_;
  std::set<std::string> carried_links_;
  std::set<std::string> carrying_demands_;
  std::set<std::string> virtual_nodes_;
  Draft::Opposites opposites_;
};

}  // namespace

absl::Status ReadNet2Plan(const XmlFile& file, const std::string& layer,
                          Draft& draft) {
  return Net2PlanReader(file, draft).Read(layer);
}

}  // namespace nines
