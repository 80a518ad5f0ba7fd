// The life of a job, through a real server.
#include <csignal>
#include <thread>

#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

const Proto kPlan = {
    "topology { name: 'net' } plan { concentrators: 'Madrid' }"};

// The events after `after`, up to the first that has a best value.
std::vector<v1::JobEvent> WatchUntilBest(const Client& client,
                                         const std::string& id,
                                         uint32_t after = 0) {
  v1::WatchJobRequest request;
  request.set_id(id);
  request.set_after_sequence(after);
  std::vector<v1::JobEvent> events;
  Check(client.WatchJob(request, [&](const v1::JobEvent& event) {
    events.push_back(event);
    return !event.has_best();
  }));
  return events;
}

class Jobs : public ServiceTest {
 protected:
  Jobs()
      : ServiceTest(
            {.jobs = {.max_running = 1, .max_queued = 1, .yielding = false}}) {
    Put(client_, "net", SampleTopology());
  }
};

TEST_F(Jobs, RunToTheirResultWithNumberedEvents) {
  std::vector<v1::JobEvent> events;
  const v1::Job job =
      Value(Value(client_.Start(kPlan)).Wait([&](const v1::JobEvent& event) {
        events.push_back(event);
      }));
  EXPECT_EQ(job.kind(), "plan");
  EXPECT_EQ(job.result().plan().routes_size(), 21);
  for (size_t i = 0; i < events.size(); ++i)
    EXPECT_EQ(events[i].sequence(), i + 1);
  EXPECT_EQ(events.front().state(), v1::JOB_STATE_QUEUED);
  EXPECT_EQ(events.back().state(), v1::JOB_STATE_DONE);
  EXPECT_EQ(events.back().work_done(), 21);

  EXPECT_EQ(Value(client_.ListJobs({})).jobs(0).id(), job.id());
  EXPECT_EQ(Value(client_.Job(job.id()).Cancel()).state(), v1::JOB_STATE_DONE);
  Value(client_.DeleteJob(Proto{"id: '" + job.id() + "'"}));
  EXPECT_THAT(client_.Job(job.id()).Wait(),
              FailsWith(v1::ERROR_REASON_NOT_FOUND, "no job"));
}

TEST_F(Jobs, AnIdMakesAStartSafeToRepeat) {
  const v1::Job first = Value(Value(client_.Start(kPlan, "mine")).Wait());
  Value(client_.DeleteTopology(Proto{"name: 'net'"}));
  EXPECT_THAT(Value(Value(client_.Start(kPlan, "mine")).Wait()),
              EqualsProto(first));
  EXPECT_THAT(client_.Start(EndlessJob(), "mine"),
              FailsWith(v1::ERROR_REASON_ID_IN_USE, "another request"));
}

TEST_F(Jobs, ABadOneIsRefusedAtOnce) {
  EXPECT_THAT(client_.Start(Proto{
                  "topology { name: 'net' } plan { concentrators: 'Madird' }"}),
              FailsWith(v1::ERROR_REASON_UNKNOWN_ELEMENT, "Madrid"));
  EXPECT_THAT(client_.Start(Proto{"topology { name: 'net' }"}),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "no task"));
  EXPECT_EQ(Value(client_.ListJobs({})).jobs_size(), 0);
}

TEST_F(Jobs, CancellingKeepsTheBestAnswerAndFreesTheQueue) {
  const JobHandle running = Value(client_.Start(EndlessJob(), "long"));
  const double best = WatchUntilBest(client_, "long").back().best();
  const JobHandle waiting = Value(client_.Start(kPlan));
  EXPECT_THAT(client_.Start(kPlan),
              FailsWith(v1::ERROR_REASON_QUEUE_FULL, "full"));
  EXPECT_THAT(client_.DeleteJob(Proto{"id: 'long'"}),
              FailsWith(v1::ERROR_REASON_IN_USE, "cancel it"));
  EXPECT_EQ(Value(client_.Route("net", "Madrid", "León")).outcome(),
            v1::OUTCOME_MET);
  EXPECT_EQ(Value(waiting.Cancel()).state(), v1::JOB_STATE_CANCELLED);

  // A job keeps the revision that it was accepted on.
  const JobHandle next = Value(client_.Start(kPlan));
  Put(client_, "net", ToTopology(Draw({{"ab", 0.1}})));
  const v1::Job cancelled = Value(running.Cancel());
  EXPECT_EQ(cancelled.state(), v1::JOB_STATE_CANCELLED);
  EXPECT_LE(cancelled.result().route().unavailability(), best * (1 + 1e-12));
  EXPECT_EQ(Value(next.Wait()).result().plan().routes(0).revision(), 1);
}

TEST_F(Jobs, AWatcherResumesWhereItWas) {
  const JobHandle job = Value(client_.Start(EndlessJob()));
  const uint32_t seen = WatchUntilBest(client_, job.id()).back().sequence();
  Value(job.Cancel());
  EXPECT_EQ(WatchUntilBest(client_, job.id(), seen).front().sequence(),
            seen + 1);
}

TEST_F(Jobs, ASlowWatcherHoldsNothingUp) {
  const JobHandle job = Value(client_.Start(EndlessJob()));
  std::promise<void> others_done;
  std::vector<uint32_t> sequences;
  std::jthread slow([&, wait = others_done.get_future()] {
    Value(job.Wait([&](const v1::JobEvent& event) {
      wait.wait();
      sequences.push_back(event.sequence());
    }));
  });
  const v1::JobEvent early = WatchUntilBest(client_, job.id()).back();
  EXPECT_GT(
      WatchUntilBest(client_, job.id(), early.sequence()).back().work_done(),
      early.work_done());
  const uint32_t last = Value(job.Cancel()).progress().sequence();
  others_done.set_value();
  slow.join();
  EXPECT_EQ(sequences.size(), last);
  EXPECT_TRUE(std::ranges::is_sorted(sequences));
}

class Restart : public testing::TestWithParam<int> {};

TEST_P(Restart, AJobRunsAgainAndItsWatcherCarriesOn) {
  const Scratch scratch;
  const std::string store = NewStore(scratch);
  const std::vector<std::string> flags = {"--lease-seconds", "2"};
  std::optional<ServerProcess> server(std::in_place, store, "127.0.0.1:0",
                                      flags);
  const std::string address = server->address();
  const Client client(address, {.retry = {.max_attempts = 60}});
  const JobHandle job = Value(client.Start(EndlessJob()));
  uint32_t expected = 0;
  int runs = 0;
  bool restarted = false;
  const v1::Job ended = Value(job.Wait([&](const v1::JobEvent& event) {
    EXPECT_EQ(event.sequence(), ++expected);
    runs += event.state() == v1::JOB_STATE_QUEUED ? 1 : 0;
    if (event.has_best() && runs == 2) Value(job.Cancel());
    if (!event.has_best() || std::exchange(restarted, true)) return;
    server->Signal(GetParam());
    server->Wait();
    server.emplace(store, address, flags);
  }));
  EXPECT_EQ(ended.attempts(), 2);
  EXPECT_FALSE(ended.result().route().paths().empty());
}

INSTANTIATE_TEST_SUITE_P(AfterSignal, Restart,
                         testing::Values(SIGKILL, SIGTERM));

}  // namespace
}  // namespace nines::test
