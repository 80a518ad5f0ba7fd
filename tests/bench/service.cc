// A server of our own, in another process on loopback, under bounded load.
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/codegen/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <atomic>
#include <thread>

#include "core/model/parallel.h"
#include "google/protobuf/empty.pb.h"
#include "tests/bench/bench.h"
#include "tests/support/process.h"

namespace nines::bench {
namespace {

using test::Proto;
using test::Value;
using Call = std::function<void(size_t)>;

// Takes turns between the calls, so that drift hits all alike.
std::vector<std::vector<double>> Latencies(const std::vector<Call>& calls,
                                           size_t count) {
  constexpr size_t kTurn = 200;
  std::vector<std::vector<double>> times(calls.size());
  for (size_t i = 0; i < count * calls.size(); ++i) {
    const size_t which = i / kTurn % calls.size();
    times[which].push_back(Time([&] { calls[which](i); }));
  }
  return times;
}

double Throughput(const Call& call) {
  constexpr size_t kCalls = 30'000;
  return kCalls / Time([&] {
           ParallelFor(
               kCalls, 16, [] { return 0; },
               [&](size_t i, int) {
                 call(i);
                 return true;
               });
         });
}

JobHandle StartBusy(const Client& client, const std::string& task) {
  JobHandle job = Value(client.Start(Proto{task}));
  test::Check(client.WatchJob(
      Proto{"id: '" + job.id() + "'"}, [](const v1::JobEvent& event) {
        return !event.has_best() && event.phase() != "integer program";
      }));
  return job;
}

const std::string kSpine =
    "spine { on_availability: 0.999 off_availability: 0.99 seconds: 120 ";
const std::string kPairSpine = kSpine + "objective: SPINE_OBJECTIVE_PAIR }";

}  // namespace

void Service() {
  const test::Scratch scratch;
  const test::ServerProcess server(scratch.Path("store"));
  const auto channel =
      grpc::CreateChannel(server.address(), grpc::InsecureChannelCredentials());
  const Client client(server.address());
  const test::Workload workload = test::LoadWorkload("germany50-length");
  test::Put(client, "net", workload.topology);
  const Call route = [&](size_t i) {
    const test::WorkloadRequest& request =
        workload.requests[i % workload.requests.size()];
    Require(Value(client.Route("net", request.source, request.destination))
                .proven_optimal(),
            "unproven");
  };
  const Call empty = [&](size_t) { Value(client.GetServerInfo({})); };
  const Call health = [&](size_t) {
    using google::protobuf::MessageLite;
    grpc::ClientContext context;
    google::protobuf::Empty reply;
    Require(grpc::internal::BlockingUnaryCall<MessageLite, MessageLite>(
                channel.get(),
                {"/grpc.health.v1.Health/Check",
                 grpc::internal::RpcMethod::NORMAL_RPC},
                &context, google::protobuf::Empty(), &reply)
                .ok(),
            "unhealthy");
  };
  const std::vector<Call> calls = {route, empty, health};
  const auto times = Latencies(calls, 10'000);
  std::vector<std::vector<double>> rates(calls.size());
  for (size_t run = 0; run < 3 * calls.size(); ++run)
    rates[run % 3].push_back(Throughput(calls[run % 3]));
  Heading(
      "Route calls on germany50-length beside empty calls to the same server",
      {"", "Route", "GetServerInfo", "Ratio", "gRPC health check", "Ratio"});
  Row({"Median round trip", Micros(Median(times[0])), Micros(Median(times[1])),
       Ratio(Median(times[0]) / Median(times[1])), Micros(Median(times[2])),
       Ratio(Median(times[0]) / Median(times[2]))});
  const auto rate = [&](size_t i) {
    return absl::StrFormat("%.0f", Median(rates[i]));
  };
  Row({"Calls a second, 16 callers", rate(0), rate(1),
       Ratio(Median(rates[0]) / Median(rates[1])), rate(2),
       Ratio(Median(rates[0]) / Median(rates[2]))});

  const double idle = Quantile(Latencies({route}, 20'000)[0], 0.99);
  const JobHandle spine =
      StartBusy(client, "topology { name: 'net' } " + kPairSpine);
  const double busy = Quantile(Latencies({route}, 20'000)[0], 0.99);
  Require(Value(spine.Cancel()).state() == v1::JOB_STATE_CANCELLED,
          "the spine job had ended");
  Heading("The 99th percentile of route calls",
          {"Idle server", "While a spine job runs", "Ratio"});
  Row({Micros(idle), Micros(busy), Ratio(busy / idle)});

  test::Put(client, "large", test::LoadWorkload("scigrid-length").topology);
  test::Put(client, "world", test::LoadWorkload("world-length").topology);
  test::Put(client, "small", test::SampleTopology());
  Heading("From the cancel call to the stored best answer, the slowest of five",
          {"Job", "Time"});
  for (const auto& [name, task] :
       std::vector<std::pair<std::string, std::string>>{
           {"Route of 8 paths, world",
            "topology { name: 'world' } route { source: 'n1943' destination: "
            "'n1101' max_paths: 8 }"},
           {"Plan, world",
            "topology { name: 'world' } plan { concentrators: 'n1101' }"},
           {"Spine, scigrid", "topology { name: 'large' } " + kPairSpine},
           {"Spine by integer program, 22 nodes",
            "topology { name: 'small' } " + kSpine +
                "method: SPINE_METHOD_INTEGER_PROGRAM }"}}) {
    double slowest = 0;
    for (int run = 0; run < 5; ++run) {
      const JobHandle job = StartBusy(client, task);
      std::this_thread::sleep_for(std::chrono::milliseconds(70 * run));
      slowest = std::max(
          slowest, Time([&] {
            Require(Value(job.Cancel()).state() == v1::JOB_STATE_CANCELLED,
                    "the job had ended");
          }));
    }
    Row({name, Millis(slowest)});
  }
}

}  // namespace nines::bench
