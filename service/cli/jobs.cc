// nines jobs.
#include <iostream>

#include "service/cli/commands.h"
#include "service/cli/job_runner.h"
#include "service/cli/print.h"

namespace nines {
namespace {

TextRows JobTable(const google::protobuf::RepeatedPtrField<v1::Job>& jobs) {
  TextRows rows = {{"id", "kind", "topology", "accepted", "state", "progress"}};
  for (const v1::Job& job : jobs) {
    rows.push_back(
        {job.id(), job.kind(), job.topology(), Time(job.create_time()),
         StateWord(job.state()),
         job.progress().phase().empty() ? "" : ProgressLine(job.progress())});
  }
  return rows;
}

absl::StatusOr<Exit> ListJobs(Session& session) {
  NINES_RETURN_IF_ERROR(session.ConnectToServer());
  NINES_ASSIGN_OR_RETURN(const auto all,
                         session.AllPages(&Client::ListJobs, {}));
  if (!session.PrintedJson(all)) PrintTable(JobTable(all.jobs()));
  return Exit::kDone;
}

absl::StatusOr<Exit> Show(Session& session,
                          const absl::StatusOr<v1::Job>& job) {
  NINES_RETURN_IF_ERROR(job.status());
  if (session.PrintedJson(*job)) return Exit::kDone;
  if (job->has_end_time()) return PrintResult(session, *job);
  PrintTable(JobTable({&*job, &*job + 1}));
  return Exit::kDone;
}

absl::StatusOr<Exit> Delete(Session& session, const JobHandle& job) {
  v1::DeleteJobRequest request;
  request.set_id(job.id());
  NINES_ASSIGN_OR_RETURN(const auto response, session.client().DeleteJob(
                                                  request, session.options()));
  if (!session.PrintedJson(response))
    std::cout << Printable(job.id()) << " is deleted\n";
  return Exit::kDone;
}

}  // namespace

void AddJobCommands(Command& program) {
  Command jobs = program.Subcommand(
      "jobs", "List, watch, cancel or delete a server's jobs");
  auto& session = jobs.Arguments<Session>();
  auto& id = jobs.Arguments<std::string>();
  session.AddServerOptions(jobs);
  jobs.Run([&] { return ListJobs(session); });
  Command list = jobs.Subcommand("list", "List them (the default)");
  session.AddServerOptions(list);

  const auto add =
      [&](const std::string& name, const std::string& help,
          const std::function<absl::StatusOr<Exit>(const JobHandle&)>& action) {
        Command command = jobs.Subcommand(name, help);
        command.Required("ID", "The job's id", id);
        session.AddServerOptions(command);
        command.Run([&session, &id, action]() -> absl::StatusOr<Exit> {
          NINES_RETURN_IF_ERROR(session.ConnectToServer());
          return action(session.client().Job(id));
        });
      };
  add("get", "Show a job's progress, or its result", [&](const JobHandle& job) {
    return Show(session, job.Get(session.options()));
  });
  add("watch", "Follow a job to its result; Ctrl-C leaves it running",
      [&](const JobHandle& job) { return Show(session, Follow(job, {})); });
  add("cancel", "Stop a job, and show its best result so far",
      [&](const JobHandle& job) {
        return Show(session, job.Cancel(session.options()));
      });
  add("delete", "Delete a job that has ended",
      [&](const JobHandle& job) { return Delete(session, job); });
}

}  // namespace nines
