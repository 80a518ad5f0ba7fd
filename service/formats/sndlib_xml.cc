// SNDlib's XML format.
#include "service/base/status.h"
#include "service/formats/sndlib_native.h"
#include "service/formats/xml.h"

namespace nines {

absl::Status ReadSndlibXml(const XmlFile& file, Draft& draft) {
  const pugi::xml_node structure = file.root().child("networkStructure");
  const pugi::xml_node nodes = structure.child("nodes");
  const bool pixels =
      std::string_view(nodes.attribute("coordinatesType").value()) == "pixel";
  for (const pugi::xml_node xml : nodes.children("node")) {
    v1::Node& node =
        draft.AddNode(xml.attribute("id").value(), file.LineOf(xml));
    NINES_RETURN_IF_ERROR(draft.CheckSize());
    if (pixels) continue;
    const pugi::xml_node place = xml.child("coordinates");
    NINES_RETURN_IF_ERROR(
        file.Number(place, place.child_value("x"),
                    [&](double x) { node.set_longitude(x); }));
    NINES_RETURN_IF_ERROR(file.Number(place, place.child_value("y"),
                                      [&](double y) { node.set_latitude(y); }));
  }
  if (pixels)
    draft.Warn("skipped the coordinates of", draft.topology.nodes_size(),
               "node", ": they are not degrees");
  for (const pugi::xml_node xml : structure.child("links").children("link")) {
    v1::Link& link =
        draft.AddLink(xml.attribute("id").value(), xml.child_value("source"),
                      xml.child_value("target"), file.LineOf(xml));
    NINES_RETURN_IF_ERROR(file.Number(
        xml, xml.child("preInstalledModule").child_value("capacity"),
        [&](double capacity) { SetInstalledCapacity(capacity, link, draft); }));
    NINES_RETURN_IF_ERROR(draft.CheckSize());
  }
  for (const pugi::xml_node xml :
       file.root().child("demands").children("demand")) {
    v1::Demand& demand =
        draft.AddDemand(xml.attribute("id").value(), xml.child_value("source"),
                        xml.child_value("target"), file.LineOf(xml));
    NINES_RETURN_IF_ERROR(
        file.Number(xml, xml.child_value("demandValue"),
                    [&](double value) { demand.set_volume(value); }));
    NINES_RETURN_IF_ERROR(draft.CheckSize());
  }
  FinishSndlib(draft);
  return absl::OkStatus();
}

}  // namespace nines
