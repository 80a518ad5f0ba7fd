// nines inspect, put, get, list and delete.
#include <iostream>

#include "absl/strings/str_format.h"
#include "service/cli/commands.h"
#include "service/cli/print.h"
#include "service/cli/session.h"
#include "service/formats/message_json.h"

namespace nines {
namespace {

std::string Counted(
    const google::protobuf::RepeatedPtrField<std::string>& names) {
  return names.empty() ? "none"
                       : absl::StrCat(names.size(), ": ", ListedAll(names));
}

absl::StatusOr<Exit> Inspect(Session& session) {
  v1::InspectTopologyRequest request;
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  NINES_ASSIGN_OR_RETURN(
      const v1::Inspection inspection,
      session.client().InspectTopology(request, session.options()));
  session.WarnOfAll(inspection.warnings());
  if (session.PrintedJson(inspection)) return Exit::kDone;
  std::vector<std::vector<std::string>> rows = {
      {"Nodes", absl::StrCat(inspection.node_count())},
      {"Links", absl::StrFormat("%d, %.0f km in all", inspection.link_count(),
                                inspection.total_length_km())},
      {"SRLGs", absl::StrCat(inspection.srlg_count())},
      {"Demands", absl::StrCat(inspection.demand_count())},
      {"Components", absl::StrCat(inspection.components_size())}};
  for (int i = 0; i < std::min(12, inspection.components_size()) &&
                  inspection.components_size() > 1;
       ++i) {
    const auto& nodes = inspection.components(i).nodes();
    rows.push_back(
        {"", Count(nodes.size(), "node") + ": " + ListedAll(nodes, 6)});
  }
  rows.push_back({"Bridges", Counted(inspection.bridges())});
  rows.push_back({"Cut nodes", Counted(inspection.cut_nodes())});
  rows.push_back(
      {"SRLGs that split it", Counted(inspection.splitting_srlgs())});
  rows.push_back(
      {"Links with assumed figures", Counted(inspection.assumed_links())});
  PrintTable(rows);
  return Exit::kDone;
}

absl::StatusOr<Exit> Put(Session& session, v1::PutTopologyRequest& request,
                         const std::string& path) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_ASSIGN_OR_RETURN(*request.mutable_topology(), session.Import(path));
  NINES_ASSIGN_OR_RETURN(
      const v1::TopologyInfo info,
      session.client().PutTopology(request, session.options()));
  if (!session.PrintedJson(info)) {
    std::cout << Printable(info.name()) << " is at revision " << info.revision()
              << ", with " << Count(info.node_count(), "node") << " and "
              << Count(info.link_count(), "link") << "\n";
  }
  return Exit::kDone;
}

absl::StatusOr<Exit> Get(Session& session,
                         const v1::GetTopologyRequest& request) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_ASSIGN_OR_RETURN(
      const v1::GetTopologyResponse response,
      session.client().GetTopology(request, session.options()));
  if (!session.PrintedJson(response))
    std::cout << ToJsonFile(response.topology());
  return Exit::kDone;
}

absl::StatusOr<Exit> List(Session& session) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_ASSIGN_OR_RETURN(const auto all,
                         session.AllPages(&Client::ListTopologies, {}));
  if (session.PrintedJson(all)) return Exit::kDone;
  std::vector<std::vector<std::string>> rows = {
      {"name", "revision", "nodes", "links", "SRLGs", "stored"}};
  for (const v1::TopologyInfo& info : all.topologies()) {
    rows.push_back({info.name(), absl::StrCat(info.revision()),
                    absl::StrCat(info.node_count()),
                    absl::StrCat(info.link_count()),
                    absl::StrCat(info.srlg_count()), Time(info.update_time())});
  }
  PrintTable(rows);
  return Exit::kDone;
}

absl::StatusOr<Exit> Delete(Session& session,
                            const v1::DeleteTopologyRequest& request) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_ASSIGN_OR_RETURN(const auto response, session.client().DeleteTopology(
                                                  request, session.options()));
  if (!session.PrintedJson(response))
    std::cout << Printable(request.name()) << " is deleted\n";
  return Exit::kDone;
}

}  // namespace

void AddTopologyCommands(Command& program) {
  Command inspect = program.Subcommand(
      "inspect", "Show a network's size, weak points and assumptions");
  auto& session = inspect.Arguments<Session>();
  session.AddNetwork(inspect);
  session.AddCommonOptions(inspect);
  inspect.Run([&] { return Inspect(session); });

  Command put = program.Subcommand("put", "Store a topology on a server");
  auto& putting = put.Arguments<v1::PutTopologyRequest>();
  auto& path = put.Arguments<std::string>();
  put.Required("NAME", "What to store it as", *putting.mutable_name());
  put.Required("FILE", "The topology's file", path);
  put.Integer("--expect-revision", "N",
              "Fail unless it is at this revision; 0 for new",
              [&](int revision) { putting.set_expected_revision(revision); });
  session.AddCommonOptions(put);
  put.Run([&] { return Put(session, putting, path); });

  Command get = program.Subcommand("get", "Print a stored topology as JSON");
  auto& getting = get.Arguments<v1::GetTopologyRequest>();
  get.Required("NAME", "Its name", *getting.mutable_name());
  get.Integer("--revision", "N", "One of the last ten",
              [&](int revision) { getting.set_revision(revision); });
  session.AddServerOptions(get);
  get.Run([&] { return Get(session, getting); });

  Command list = program.Subcommand("list", "List the stored topologies");
  session.AddServerOptions(list);
  list.Run([&] { return List(session); });

  Command erase = program.Subcommand("delete", "Delete a stored topology");
  auto& deleting = erase.Arguments<v1::DeleteTopologyRequest>();
  erase.Required("NAME", "Its name", *deleting.mutable_name());
  erase.Integer(
      "--expect-revision", "N", "Fail unless it is at this revision",
      [&](int revision) { deleting.set_expected_revision(revision); });
  session.AddServerOptions(erase);
  erase.Run([&] { return Delete(session, deleting); });
}

}  // namespace nines
