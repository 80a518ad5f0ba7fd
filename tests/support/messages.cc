#include "tests/support/messages.h"

#include "absl/strings/str_cat.h"
#include "google/protobuf/text_format.h"
#include "google/protobuf/util/json_util.h"
#include "service/formats/csv.h"
#include "service/formats/import.h"
#include "tests/support/files.h"

namespace nines::test {

void ParseText(const std::string& text, google::protobuf::Message& message) {
  if (!google::protobuf::TextFormat::ParseFromString(text, &message)) {
    throw std::runtime_error("not a " + message.GetTypeName() + ": " + text);
  }
}

void ParseJson(const std::string& json, google::protobuf::Message& message) {
  if (!google::protobuf::util::JsonStringToMessage(json, &message).ok()) {
    throw std::runtime_error("not a " + message.GetTypeName() + ": " + json);
  }
}

v1::Topology ToTopology(const NetworkSpec& spec) {
  v1::Topology topology;
  for (const NodeId id : spec.nodes.ids()) {
    v1::Node& node = *topology.add_nodes();
    node.set_id(absl::StrCat("n", Index(id)));
    node.set_unavailability(spec.nodes[id].value());
  }
  for (const SrlgId id : spec.srlgs.ids()) {
    v1::Srlg& srlg = *topology.add_srlgs();
    srlg.set_id(absl::StrCat("g", Index(id)));
    srlg.set_unavailability(spec.srlgs[id].value());
  }
  for (const LinkId id : spec.links.ids()) {
    const LinkSpec& from = spec.links[id];
    v1::Link& link = *topology.add_links();
    link.set_id(absl::StrCat("l", Index(id)));
    link.set_source(absl::StrCat("n", Index(from.source)));
    link.set_target(absl::StrCat("n", Index(from.target)));
    link.set_unavailability(from.unavailability.value());
    link.set_length_km(from.length_km);
    link.set_delay_ms(from.delay_ms);
    link.set_cost(from.cost);
    for (const SrlgId srlg : from.srlgs)
      link.add_srlgs(absl::StrCat("g", Index(srlg)));
  }
  return topology;
}

v1::Topology LoadTopology(const std::string& path) {
  v1::ImportTopologyRequest request;
  request.mutable_file()->set_name(path);
  request.mutable_file()->set_content(ReadAll(path));
  return Value(Import(request)).topology();
}

v1::Topology SampleTopology() {
  return LoadTopology(SourcePath("docs/examples/utility.json"));
}

v1::TopologyInfo Put(const Client& client, const std::string& name,
                     const v1::Topology& topology) {
  v1::PutTopologyRequest request;
  request.set_name(name);
  *request.mutable_topology() = topology;
  return Value(client.PutTopology(request));
}

std::vector<std::string> WorkloadNames() {
  return {"usnet-three",      "usnet-srlg",       "geant-three",
          "geant-srlg",       "germany50-length", "germany50-wide",
          "germany50-ducts",  "scigrid-length",   "scigrid-wide",
          "gabriel500-three", "europe-length",    "europe-wide",
          "world-length"};
}

Workload LoadWorkload(const std::string& name) {
  Workload workload = {
      name, LoadTopology(SharedPath("workloads/" + name + ".json")), {}};
  const std::string table = ReadAll(SharedPath("workloads/" + name + ".csv"));
  CsvReader reader(table, ",");
  std::vector<std::string> cells;
  reader.Next(cells);
  while (reader.Next(cells)) {
    workload.requests.push_back(
        {cells[0], cells[1], std::stod(cells[3]), cells[4].starts_with("yes")});
  }
  if (workload.requests.empty())
    throw std::runtime_error("the workload " + name + " has no requests");
  return workload;
}

}  // namespace nines::test
