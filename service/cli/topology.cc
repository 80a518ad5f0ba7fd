// nines put, patch, watch, get, list and delete.
#include <iostream>

#include "service/cli/commands.h"
#include "service/cli/print.h"
#include "service/cli/route_options.h"
#include "service/formats/message_json.h"

namespace nines {
namespace {

void PrintInfo(const v1::TopologyInfo& info) {
  std::cout << Printable(info.name()) << " is at revision " << info.revision()
            << ", with " << Count(info.node_count(), "node") << " and "
            << Count(info.link_count(), "link") << "\n";
}

absl::StatusOr<Exit> Patch(Session& session,
                           const v1::PatchTopologyRequest& flags,
                           const std::string& path) {
  v1::PatchTopologyRequest request;
  if (!path.empty()) {
    NINES_ASSIGN_OR_RETURN(const Text text, session.ReadText(path));
    NINES_RETURN_IF_ERROR(ReadJsonMessage(text, request).status());
  }
  request.MergeFrom(flags);
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  if (request.expected_revision() == 0) {
    v1::WatchTopologyRequest watch;
    watch.set_name(request.name());
    NINES_RETURN_IF_ERROR(session.client().WatchTopology(
        watch,
        [&](const v1::TopologyInfo& newest) {
          request.set_expected_revision(newest.revision());
          return false;
        },
        session.options()));
  }
  NINES_ASSIGN_OR_RETURN(const auto response, session.client().PatchTopology(
                                                  request, session.options()));
  if (session.PrintedJson(response)) return Exit::kDone;
  PrintInfo(response.info());
  if (!response.still_impaired().empty())
    std::cout << "Still impaired: "
              << Printable(ListedAll(response.still_impaired())) << "\n";
  if (response.impaired().empty()) return Exit::kDone;
  std::cout << "Impaired by this change; nines reroute moves one:\n";
  PrintReservations(response.impaired());
  return Exit::kDone;
}

absl::StatusOr<Exit> Watch(Session& session,
                           v1::WatchTopologyRequest& request) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_RETURN_IF_ERROR(session.client().WatchTopology(
      request,
      [&](const v1::TopologyInfo& info) {
        if (!session.PrintedJson(info)) PrintInfo(info);
        return static_cast<bool>(std::cout.flush());
      },
      session.options()));
  return Exit::kDone;
}

absl::StatusOr<Exit> Put(Session& session, v1::PutTopologyRequest& request,
                         const std::string& path) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_ASSIGN_OR_RETURN(*request.mutable_topology(), session.Import(path));
  NINES_ASSIGN_OR_RETURN(
      const v1::TopologyInfo info,
      session.client().PutTopology(request, session.options()));
  if (!info.impaired_reservations().empty())
    session.Warn("reservations now impaired: " +
                 ListedAll(info.impaired_reservations()));
  if (!session.PrintedJson(info)) PrintInfo(info);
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
  TextRows rows = {{"name", "revision", "nodes", "links", "SRLGs", "stored"}};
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
  if (!response.released_reservations().empty())
    session.Warn("released with it: " +
                 ListedAll(response.released_reservations(), SIZE_MAX));
  return Exit::kDone;
}

}  // namespace

void AddTopologyCommands(Command& program) {
  Command put = program.Subcommand("put", "Store a topology on a server");
  auto& session = put.Arguments<Session>();
  auto& putting = put.Arguments<v1::PutTopologyRequest>();
  auto& path = put.Arguments<std::string>();
  put.Required("NAME", "What to store it as", *putting.mutable_name());
  put.Required("FILE", "The topology's file", path);
  put.Integer("--expect-revision", "N",
              "Fail unless it is at this revision; 0 for new",
              [&](int revision) { putting.set_expected_revision(revision); });
  put.Flag("--force", "Even if it takes away what is booked",
           [&] { putting.set_force(true); });
  session.AddCommonOptions(put);
  put.Run([&] { return Put(session, putting, path); });

  Command patch = program.Subcommand(
      "patch", "Change a stored topology, or mark elements down or up");
  auto& patching = patch.Arguments<v1::PatchTopologyRequest>();
  patch.Required("NAME", "Its name", *patching.mutable_name());
  patch.Text("FILE", "",
             "JSON with the nodes, links and srlgs to add or change", path);
  AddElementOptions(patch, "--down", "that go out of service",
                    *patching.mutable_mark_down());
  AddElementOptions(patch, "--up", "that come back",
                    *patching.mutable_mark_up());
  AddElementOptions(patch, "--remove", "to remove", *patching.mutable_remove());
  patch.Integer(
      "--expect-revision", "N",
      "Fail unless it is at this revision (default its newest)",
      [&](int revision) { patching.set_expected_revision(revision); });
  patch.Flag("--force", "Even if it takes away what is booked",
             [&] { patching.set_force(true); });
  session.AddServerOptions(patch);
  patch.Run([&] { return Patch(session, patching, path); });

  Command watch = program.Subcommand(
      "watch", "Print a stored topology's revisions as they come");
  auto& watching = watch.Arguments<v1::WatchTopologyRequest>();
  watch.Required("NAME", "Its name", *watching.mutable_name());
  watch.Integer("--after", "N", "Start after this revision",
                [&](int revision) { watching.set_after_revision(revision); });
  session.AddServerOptions(watch);
  watch.Run([&] { return Watch(session, watching); });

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
  erase.Flag("--force", "Even if it has reservations, which go with it",
             [&] { deleting.set_force(true); });
  session.AddServerOptions(erase);
  erase.Run([&] { return Delete(session, deleting); });
}

}  // namespace nines
