// nines backup, restore and audit.
#include <fstream>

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
  session.AddServerOptions(command);
  command.Run([&]() -> absl::StatusOr<Exit> {
    NINES_RETURN_IF_ERROR(session.ConnectToServer());
    NINES_ASSIGN_OR_RETURN(
        const auto all, session.AllPages(&Client::ListAuditRecords, request));
    if (session.PrintedJson(all)) return Exit::kDone;
    TextRows rows = {{"Time", "Who", "Action", "Topology", "Id", "Detail"}};
    for (const v1::AuditRecord& record : all.records())
      rows.push_back({Time(record.time()), record.principal(), record.action(),
                      record.topology(), record.id(), record.detail()});
    PrintTable(rows);
    return Exit::kDone;
  });
}

}  // namespace

void AddStoreCommands(Command& program) {
  Command backup = program.Subcommand(
      "backup", "Copy a whole store, as it is at one moment, to a new file");
  auto& arguments = backup.Arguments<StoreArguments>();
  backup.Required("FILE", "Where to write", arguments.file);
  backup.Text(
      "--store", "STORE",
      "postgresql://…, or a file that no server holds; instead of --server",
      arguments.store);
  arguments.session.AddServerOptions(backup);
  backup.Run(
      [&] { return UntilInterrupted([&] { return BackUp(arguments); }); });

  Command restore = program.Subcommand(
      "restore", "Fill an empty store, of either kind, from a backup");
  restore.Required("FILE", "The backup", arguments.file);
  restore.Text("--store", "STORE", "postgresql://…, or a new file",
               arguments.store, Command::Times::kOnce);
  restore.Run([&] {
    return UntilInterrupted(
        [&] { return Restore(arguments.file, arguments.store); });
  });

  AddAudit(program.Subcommand("audit", "List who changed what on a server"));
}

}  // namespace nines
