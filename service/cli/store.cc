// nines backup, restore and audit.
#include <fstream>
#include <iostream>

#include "service/base/change_signal.h"
#include "service/cli/commands.h"
#include "service/cli/interrupt.h"
#include "service/cli/print.h"
#include "service/cli/session.h"
#include "service/formats/dates.h"
#include "service/store/backup.h"
#include "service/store/patience.h"

namespace nines {
namespace {

struct StoreArguments {
  Session session;
  std::string file;
  std::string store;
};

absl::Status Download(Session& session, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  CallOptions options = session.options();
  options.stop = CurrentPatience().stop;
  NINES_RETURN_IF_ERROR(session.client().BackUpStore(
      {},
      [&](const v1::BackupChunk& chunk) {
        return !(file << chunk.content()).fail();
      },
      options));
  file.close();
  return file ? absl::OkStatus()
              : BadRequest("cannot write the backup; is the disk full?");
}

absl::Status BackUp(StoreArguments& arguments) {
  if (arguments.session.remote() == !arguments.store.empty())
    return BadRequest("give just one of --server and --store");
  if (!arguments.session.remote())
    return BackUpTo(arguments.file, arguments.store);
  NINES_RETURN_IF_ERROR(arguments.session.Connect());
  return CreateBackup(arguments.file, [&](const std::string& draft) {
    return Download(arguments.session, draft);
  });
}

// Ctrl-C ends the work by its patience, so that it removes its drafts.
absl::StatusOr<Exit> UntilInterrupted(
    const std::function<absl::Status()>& work) {
  const Interrupt interrupt;
  const WithPatience patience({.stop = interrupt.token()});
  NINES_RETURN_IF_ERROR(work());
  return Exit::kDone;
}

void PrintRecords(const v1::ListAuditRecordsResponse& listed) {
  TextRows rows = {{"Time", "Who", "Action", "Topology", "Id", "Detail"}};
  for (const v1::AuditRecord& record : listed.records())
    rows.push_back({Time(record.time()), record.principal(), record.action(),
                    record.topology(), record.id(), record.detail()});
  PrintTable(rows);
  if (!listed.next_cursor().empty())
    std::cout << "Next cursor: " << Printable(listed.next_cursor()) << "\n";
}

// All that follows the request's cursor, which it moves on.
absl::StatusOr<v1::ListAuditRecordsResponse> CatchUp(
    const Session& session, v1::ListAuditRecordsRequest& request,
    const std::stop_token& stop) {
  CallOptions options = session.options();
  options.stop = stop;
  request.set_page_size(1000);
  v1::ListAuditRecordsResponse all;
  for (bool more = true; more;) {
    NINES_ASSIGN_OR_RETURN(const v1::ListAuditRecordsResponse page,
                           session.client().ListAuditRecords(request, options));
    if (page.next_cursor().empty())
      return absl::UnimplementedError("the server is too old to have cursors");
    all.MergeFrom(page);
    request.set_cursor(page.next_cursor());
    more = page.more();
  }
  all.clear_more();
  return all;
}

absl::StatusOr<Exit> FollowRecords(Session& session,
                                   v1::ListAuditRecordsRequest& request) {
  const Interrupt interrupt;
  if (request.cursor().empty()) request.set_cursor("start");
  for (bool first = true;; first = false) {
    const std::string printed = request.cursor();
    const auto listed = CatchUp(session, request, interrupt.token());
    if (interrupt.token().stop_requested()) return Exit::kDone;
    if (listed.ok()) {
      if ((first || !listed->records().empty()) &&
          !session.PrintedJson(*listed))
        PrintRecords(*listed);
    } else if (absl::IsUnavailable(listed.status()) ||
               absl::IsDeadlineExceeded(listed.status()) ||
               absl::IsResourceExhausted(listed.status())) {
      session.Warn(absl::StrCat(listed.status().message(), "; trying again"));
      request.set_cursor(printed);
    } else {
      return listed.status();
    }
    std::cout.flush();
    Pause(std::chrono::seconds(1), interrupt.token());
  }
}

void AddAudit(Command command) {
  auto& session = command.Arguments<Session>();
  auto& request = command.Arguments<v1::ListAuditRecordsRequest>();
  command.Option(
      "--since", "DATE", "Such as 2026-01-31 or '2026-01-31 14:00', in UTC",
      [&](const std::string& text) -> absl::Status {
        NINES_ASSIGN_OR_RETURN(
            const Moment moment,
            DateReader(absl::UTCTimeZone(), v1::DATE_ORDER_UNSPECIFIED)
                .Read(text));
        *request.mutable_since() =
            ToTimestamp(absl::ToUnixMicros(moment.earliest));
        return absl::OkStatus();
      });
  command.Option("--cursor", "CURSOR",
                 "To miss none: start, and then the cursor printed last",
                 [&](const std::string& text) {
                   request.set_cursor(text);
                   // As from a script that has lost its cursor.
                   return text.empty()
                              ? BadRequest("it is empty; the first is start")
                              : absl::OkStatus();
                 });
  bool& follow = command.Arguments<bool>();
  command.Flag("--follow", "Go on printing new records, until Ctrl-C", follow);
  session.AddServerOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(session.ConnectToServer());
    if (follow) return FollowRecords(session, request);
    NINES_ASSIGN_OR_RETURN(
        const auto all,
        request.cursor().empty()
            ? session.AllPages(&Client::ListAuditRecords, request)
            : CatchUp(session, request, {}));
    if (!session.PrintedJson(all)) PrintRecords(all);
    return Exit::kDone;
  });
}

}  // namespace

void AddStoreCommands(Command& program) {
  Command backup = program.Subcommand(
      "backup", "Copy a whole store, as it is at one moment, to a new file");
  auto& arguments = backup.Arguments<StoreArguments>();
  backup.Required("FILE", "Where to write", arguments.file);
  backup.Text("--store", "STORE",
              "PostgreSQL, named as for serve, or a file that no server holds; "
              "instead of --server",
              arguments.store);
  arguments.session.AddServerOptions(backup);
  backup.Run(
      [&] { return UntilInterrupted([&] { return BackUp(arguments); }); });

  Command restore = program.Subcommand(
      "restore", "Fill an empty store, of either kind, from a backup");
  restore.Required("FILE", "The backup", arguments.file);
  restore.Text("--store", "STORE",
               "PostgreSQL, named as for serve, or a new file", arguments.store,
               Command::Times::kOnce);
  restore.Run([&] {
    return UntilInterrupted(
        [&] { return Restore(arguments.file, arguments.store); });
  });

  AddAudit(program.Subcommand("audit", "List who changed what on a server"));
}

}  // namespace nines
