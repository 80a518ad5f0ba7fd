// nines watch, get, list and delete.
#include <iostream>

#include "service/cli/commands.h"
#include "service/cli/print.h"
#include "service/formats/message_json.h"

namespace nines {
namespace {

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
  auto& session = program.Arguments<Session>();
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
