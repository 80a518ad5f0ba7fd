// What a user of this release's SDK may have written, beyond the examples. Most
// of the test is that it compiles and links.
#include <nines/client.h>
#include <nines/mock_connection.h>

#include <set>
#include <type_traits>

namespace {

namespace v1 = nines::v1;
using nines::Callback;
using nines::CallOptions;
using nines::Client;
using nines::JobHandle;
using nines::Reader;
using std::string;
using Options = const CallOptions&;

#define RELEASED_UNARY_CALLS(CALL)                     \
  CALL(GetServerInfo, ServerInfo)                      \
  CALL(PutTopology, TopologyInfo)                      \
  CALL(GetTopology, GetTopologyResponse)               \
  CALL(ListTopologies, ListTopologiesResponse)         \
  CALL(DeleteTopology, DeleteTopologyResponse)         \
  CALL(ImportTopology, ImportTopologyResponse)         \
  CALL(ExportTopology, ExportTopologyResponse)         \
  CALL(InspectTopology, Inspection)                    \
  CALL(ComputeRoute, Route)                            \
  CALL(EvaluateRoute, Route)                           \
  CALL(ExplainRoutes, ExplainRoutesResponse)           \
  CALL(AssessSla, AssessSlaResponse)                   \
  CALL(EstimateFigures, EstimateFiguresResponse)       \
  CALL(PatchTopology, PatchTopologyResponse)           \
  CALL(Reserve, Reservation)                           \
  CALL(ReserveBatch, ReserveBatchResponse)             \
  CALL(ConfirmReservation, Reservation)                \
  CALL(RerouteReservation, RerouteReservationResponse) \
  CALL(ReleaseReservation, ReleaseReservationResponse) \
  CALL(GetReservation, Reservation)                    \
  CALL(ListReservations, ListReservationsResponse)     \
  CALL(StartJob, Job)                                  \
  CALL(GetJob, Job)                                    \
  CALL(ListJobs, ListJobsResponse)                     \
  CALL(CancelJob, Job)                                 \
  CALL(DeleteJob, DeleteJobResponse)                   \
  CALL(ListAuditRecords, ListAuditRecordsResponse)

#define RELEASED_STREAM_CALLS(CALL) \
  CALL(ComputeRoutes, Route)        \
  CALL(WatchTopology, TopologyInfo) \
  CALL(WatchJob, JobEvent)          \
  CALL(BackUpStore, BackupChunk)

absl::Status Named(const char* call) { return absl::UnimplementedError(call); }

// Overrides the released calls and no more, so a new call must not be pure.
class SpelledOut : public nines::Connection {
 public:
  absl::StatusOr<v1::ServerInfo> GetServerInfo(const v1::GetServerInfoRequest&,
                                               Options) override {
    return Named("GetServerInfo");
  }
  absl::StatusOr<v1::TopologyInfo> PutTopology(const v1::PutTopologyRequest&,
                                               Options) override {
    return Named("PutTopology");
  }
  absl::StatusOr<v1::GetTopologyResponse> GetTopology(
      const v1::GetTopologyRequest&, Options) override {
    return Named("GetTopology");
  }
  absl::StatusOr<v1::ListTopologiesResponse> ListTopologies(
      const v1::ListTopologiesRequest&, Options) override {
    return Named("ListTopologies");
  }
  absl::StatusOr<v1::DeleteTopologyResponse> DeleteTopology(
      const v1::DeleteTopologyRequest&, Options) override {
    return Named("DeleteTopology");
  }
  absl::StatusOr<v1::ImportTopologyResponse> ImportTopology(
      const v1::ImportTopologyRequest&, Options) override {
    return Named("ImportTopology");
  }
  absl::StatusOr<v1::ExportTopologyResponse> ExportTopology(
      const v1::ExportTopologyRequest&, Options) override {
    return Named("ExportTopology");
  }
  absl::StatusOr<v1::Inspection> InspectTopology(
      const v1::InspectTopologyRequest&, Options) override {
    return Named("InspectTopology");
  }
  absl::StatusOr<v1::Route> ComputeRoute(const v1::ComputeRouteRequest&,
                                         Options) override {
    return Named("ComputeRoute");
  }
  absl::StatusOr<v1::Route> EvaluateRoute(const v1::EvaluateRouteRequest&,
                                          Options) override {
    return Named("EvaluateRoute");
  }
  absl::StatusOr<v1::ExplainRoutesResponse> ExplainRoutes(
      const v1::ExplainRoutesRequest&, Options) override {
    return Named("ExplainRoutes");
  }
  absl::StatusOr<v1::AssessSlaResponse> AssessSla(const v1::AssessSlaRequest&,
                                                  Options) override {
    return Named("AssessSla");
  }
  absl::StatusOr<v1::EstimateFiguresResponse> EstimateFigures(
      const v1::EstimateFiguresRequest&, Options) override {
    return Named("EstimateFigures");
  }
  absl::StatusOr<v1::PatchTopologyResponse> PatchTopology(
      const v1::PatchTopologyRequest&, Options) override {
    return Named("PatchTopology");
  }
  absl::StatusOr<v1::Reservation> Reserve(const v1::ReserveRequest&,
                                          Options) override {
    return Named("Reserve");
  }
  absl::StatusOr<v1::ReserveBatchResponse> ReserveBatch(
      const v1::ReserveBatchRequest&, Options) override {
    return Named("ReserveBatch");
  }
  absl::StatusOr<v1::Reservation> ConfirmReservation(
      const v1::ConfirmReservationRequest&, Options) override {
    return Named("ConfirmReservation");
  }
  absl::StatusOr<v1::RerouteReservationResponse> RerouteReservation(
      const v1::RerouteReservationRequest&, Options) override {
    return Named("RerouteReservation");
  }
  absl::StatusOr<v1::ReleaseReservationResponse> ReleaseReservation(
      const v1::ReleaseReservationRequest&, Options) override {
    return Named("ReleaseReservation");
  }
  absl::StatusOr<v1::Reservation> GetReservation(
      const v1::GetReservationRequest&, Options) override {
    return Named("GetReservation");
  }
  absl::StatusOr<v1::ListReservationsResponse> ListReservations(
      const v1::ListReservationsRequest&, Options) override {
    return Named("ListReservations");
  }
  absl::StatusOr<v1::Job> StartJob(const v1::StartJobRequest&,
                                   Options) override {
    return Named("StartJob");
  }
  absl::StatusOr<v1::Job> GetJob(const v1::GetJobRequest&, Options) override {
    return Named("GetJob");
  }
  absl::StatusOr<v1::ListJobsResponse> ListJobs(const v1::ListJobsRequest&,
                                                Options) override {
    return Named("ListJobs");
  }
  absl::StatusOr<v1::Job> CancelJob(const v1::CancelJobRequest&,
                                    Options) override {
    return Named("CancelJob");
  }
  absl::StatusOr<v1::DeleteJobResponse> DeleteJob(const v1::DeleteJobRequest&,
                                                  Options) override {
    return Named("DeleteJob");
  }
  absl::StatusOr<v1::ListAuditRecordsResponse> ListAuditRecords(
      const v1::ListAuditRecordsRequest&, Options) override {
    return Named("ListAuditRecords");
  }
  absl::Status ComputeRoutes(const v1::ComputeRoutesRequest&,
                             const Reader<v1::Route>&, Options) override {
    return Named("ComputeRoutes");
  }
  absl::Status WatchTopology(const v1::WatchTopologyRequest&,
                             const Reader<v1::TopologyInfo>&,
                             Options) override {
    return Named("WatchTopology");
  }
  absl::Status WatchJob(const v1::WatchJobRequest&, const Reader<v1::JobEvent>&,
                        Options) override {
    return Named("WatchJob");
  }
  absl::Status BackUpStore(const v1::BackUpStoreRequest&,
                           const Reader<v1::BackupChunk>&, Options) override {
    return Named("BackUpStore");
  }
};

// Overrides whatever calls the SDK's macros list.
class ByMacros : public nines::Connection {
 public:
#define OVERRIDE(Name, Response)                                       \
  absl::StatusOr<v1::Response> Name(const v1::Name##Request&, Options) \
      override {                                                       \
    return Named(#Name);                                               \
  }                                                                    \
  void Async##Name(const v1::Name##Request&, Options,                  \
                   const Callback<v1::Response>& done) override {      \
    done(Named("Async" #Name));                                        \
  }
  NINES_UNARY_CALLS(OVERRIDE)
#undef OVERRIDE
#define OVERRIDE(Name, Response)                                           \
  absl::Status Name(const v1::Name##Request&, const Reader<v1::Response>&, \
                    Options) override {                                    \
    return Named(#Name);                                                   \
  }
  NINES_STREAM_CALLS(OVERRIDE)
#undef OVERRIDE
};

// Compiles only if one overload of a const member has just this signature.
template <class Result, class... Arguments, class Class>
constexpr bool Has(Result (Class::*)(Arguments...) const) {
  return true;
}

#define HAS_FORMS(Name, Response)                                              \
  static_assert(                                                               \
      Has<absl::StatusOr<v1::Response>, const v1::Name##Request&, Options>(    \
          &Client::Name));                                                     \
  static_assert(Has<std::future<absl::StatusOr<v1::Response>>,                 \
                    const v1::Name##Request&, Options>(&Client::Async##Name)); \
  static_assert(Has<void, const v1::Name##Request&, Options,                   \
                    const Callback<v1::Response>&>(&Client::Async##Name));
RELEASED_UNARY_CALLS(HAS_FORMS)
#undef HAS_FORMS
#define HAS_FORM(Name, Response)                            \
  static_assert(Has<absl::Status, const v1::Name##Request&, \
                    const Reader<v1::Response>&, Options>(&Client::Name));
RELEASED_STREAM_CALLS(HAS_FORM)
#undef HAS_FORM

static_assert(
    Has<absl::StatusOr<v1::Route>, const string&, const string&, const string&,
        std::optional<double>, Options>(&Client::Route));
static_assert(Has<absl::StatusOr<v1::Connectivity>, const string&,
                  const v1::ConnectivitySpec&, Options>(&Client::Connectivity));
static_assert(Has<absl::StatusOr<v1::CapacityReliability>, const string&,
                  const v1::CapacitySpec&, Options>(&Client::Capacity));
static_assert(Has<absl::StatusOr<v1::Protection>, const string&,
                  const v1::ProtectionSpec&, Options>(&Client::Protection));
static_assert(Has<absl::StatusOr<v1::Simulation>, const string&,
                  const v1::SimulationSpec&, Options>(&Client::Simulate));
static_assert(Has<absl::StatusOr<JobHandle>, const v1::JobSpec&, const string&,
                  Options>(&Client::Start));
static_assert(Has<JobHandle, const string&>(&Client::Job));
static_assert(Has<absl::StatusOr<v1::Job>, const JobHandle::OnProgress&,
                  Options>(&JobHandle::Wait));
static_assert(Has<absl::StatusOr<v1::Job>, Options>(&JobHandle::Get));
static_assert(Has<absl::StatusOr<v1::Job>, Options>(&JobHandle::Cancel));
static_assert(std::is_copy_assignable_v<Client> &&
              std::is_copy_assignable_v<JobHandle>);
static_assert(
    std::is_same_v<decltype(nines::Connect(std::shared_ptr<grpc::Channel>())),
                   std::shared_ptr<nines::Connection>>);

// Each form of each call must end in the override of that name.
void CallAll(const Client& client, const string& async_prefix) {
  const auto expect = [](const absl::Status& status, const string& name) {
    EXPECT_EQ(status.message(), name);
  };
  absl::Status last;
#define CALL(Name, Response)                                                   \
  expect(client.Name({}).status(), #Name);                                     \
  expect(client.Async##Name({}).get().status(), async_prefix + #Name);         \
  client.Async##Name({}, {}, [&](const absl::StatusOr<v1::Response>& result) { \
    last = result.status();                                                    \
  });                                                                          \
  expect(last, async_prefix + #Name);
  RELEASED_UNARY_CALLS(CALL)
#undef CALL
#define CALL(Name, Response) expect(client.Name({}, {}), #Name);
  RELEASED_STREAM_CALLS(CALL)
#undef CALL
}

TEST(Sdk8b206cd, ASubclassGetsEveryCall) {
  CallAll(Client(std::make_shared<SpelledOut>()), "");
  CallAll(Client(std::make_shared<ByMacros>()), "Async");
}

TEST(Sdk8b206cd, TheHelpersMakeOnlyReleasedCalls) {
  const auto connection = std::make_shared<SpelledOut>();
  const Client client(connection);
  EXPECT_EQ(client.Route("net", "a", "b").status(), Named("ComputeRoute"));
  for (const absl::Status& status :
       {client.Start({}).status(), client.Connectivity("net", {}).status(),
        client.Capacity("net", {}).status(),
        client.Protection("net", {}).status(),
        client.Simulate("net", {}).status()})
    EXPECT_EQ(status, Named("StartJob"));
  EXPECT_EQ(client.Job("j").id(), "j");
  const JobHandle job(connection, "j");
  EXPECT_EQ(job.Wait().status(), Named("WatchJob"));
  EXPECT_EQ(job.Get().status(), Named("GetJob"));
  EXPECT_EQ(job.Cancel().status(), Named("CancelJob"));
}

TEST(Sdk8b206cd, TheMacrosListEveryReleasedCall) {
  using Names = std::set<std::pair<string, string>>;
#define NAME(Name, Response) {#Name, #Response},
  EXPECT_THAT(Names({NINES_UNARY_CALLS(NAME)}),
              testing::IsSupersetOf(Names({RELEASED_UNARY_CALLS(NAME)})));
  EXPECT_THAT(Names({NINES_STREAM_CALLS(NAME)}),
              testing::IsSupersetOf(Names({RELEASED_STREAM_CALLS(NAME)})));
#undef NAME
}

#define IS_MOCKED(Name, Response)                                       \
  static_assert(std::is_member_function_pointer_v<                      \
                    decltype(&nines::MockConnection::Name)> &&          \
                !std::is_same_v<decltype(&nines::MockConnection::Name), \
                                decltype(&nines::Connection::Name)>);
RELEASED_UNARY_CALLS(IS_MOCKED)
RELEASED_STREAM_CALLS(IS_MOCKED)
#undef IS_MOCKED

TEST(Sdk8b206cd, OneExpectationServesBothFormsOfACall) {
  const auto mock = std::make_shared<nines::MockConnection>();
  v1::Route route;
  route.set_source("a");
  EXPECT_CALL(*mock, ComputeRoute)
      .Times(2)
      .WillRepeatedly(testing::Return(route));
  const Client client(mock);
  EXPECT_EQ(client.Route("net", "a", "b", 0.99).value().source(), "a");
  EXPECT_EQ(client.AsyncComputeRoute({}).get().value().source(), "a");
}

// Designators must keep their order.
TEST(Sdk8b206cd, OptionsKeepTheirFields) {
  using std::chrono::milliseconds;
  const nines::ClientOptions options = {
      .timeout = milliseconds(5),
      .retry = {.max_attempts = 1,
                .first_wait = milliseconds(1),
                .longest_wait = milliseconds(2)},
      .tls = nines::TlsOptions{.ca_file = "absent/ca",
                               .certificate_file = "absent/certificate",
                               .key_file = "absent/key",
                               .server_name = "name"},
      .token = "token"};
  const CallOptions call = {.timeout = milliseconds(5),
                            .stop = std::stop_token(),
                            .request_id = "id"};
  for (const Client& client : {Client("127.0.0.1:0", options),
                               Client(nines::Connect("127.0.0.1:0", options))})
    EXPECT_THAT(client.GetServerInfo({}, call).status().ToString(),
                testing::HasSubstr("cannot read"));
}

TEST(Sdk8b206cd, ErrorsKeepTheirReasons) {
  const absl::Status status = nines::MakeStatus(
      absl::StatusCode::kNotFound, v1::ERROR_REASON_NOT_FOUND, "gone");
  EXPECT_EQ(nines::ReasonOf(status), v1::ERROR_REASON_NOT_FOUND);
  EXPECT_EQ(nines::FromError(nines::ToError(status)), status);
  EXPECT_STREQ(nines::kErrorReasonKey, "nines-error-reason");
  EXPECT_STREQ(nines::kRequestIdKey, "x-request-id");
  EXPECT_GE(nines::kMaxMessageBytes, 256 << 20);
}

}  // namespace
