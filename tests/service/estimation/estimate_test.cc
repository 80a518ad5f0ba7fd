// Outage logs: their tickets, and the figures from them.
#include "tests/support/process.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

using testing::HasSubstr;

class Estimates : public ServiceTest {
 protected:
  Estimates() { Put(client_, "net", SampleTopology()); }

  absl::StatusOr<v1::EstimateFiguresResponse> Estimate(
      const std::string& log, const std::string& more = "") {
    v1::EstimateFiguresRequest request = Proto{
        R"(topology { name: "net" } period_start: "2025-01-01" period_end: "2025-12-31" )" +
        more};
    request.mutable_log()->set_name("log.csv");
    request.mutable_log()->set_content(log);
    return client_.EstimateFigures(request);
  }
  static v1::ElementEstimate Of(const v1::EstimateFiguresResponse& response,
                                const std::string& id) {
    const auto found =
        std::ranges::find(response.elements(), id,
                          [](const auto& one) { return one.element().id(); });
    return *found;
  }
};

TEST_F(Estimates, MergeOverlapsAndHandleOpenTicketsAndClockChanges) {
  const auto response =
      Value(Estimate("Affected element;Opened;Resolved\n"
                     "MAD-TOL;2025-02-01 10:00;2025-02-01 "
                     "14:00\nMAD-TOL;2025-02-01 12:00;2025-02-01 16:00\n"
                     "MAD-TOL;2024-12-31 20:00;2025-01-01 "
                     "01:00\nMAD-TOL;2023-05-05 10:00;2023-05-05 11:00\n"
                     "TOL-COR;2025-12-31 12:00;open\nMAD-ZAR;2025-03-30 "
                     "01:00;2025-03-30 04:00\n"
                     "león;2025-10-26 02:45;2025-10-26 02:15\n",
                     R"(time_zone: "Europe/Madrid")"));
  EXPECT_EQ(response.ticket_count(), 6);
  EXPECT_EQ(response.outage_count(), 5);
  EXPECT_EQ(response.open_count(), 1);
  EXPECT_EQ(Of(response, "MAD-TOL").failures(), 1);
  for (const auto& [id, hours] : {std::pair("MAD-TOL", 7.0),
                                  {"TOL-COR", 12},
                                  {"MAD-ZAR", 2},
                                  {"León", 0.5}})
    EXPECT_NEAR(Of(response, id).down_hours(), hours, 1e-9) << id;
  EXPECT_EQ(response.scores_size(), 3);
  for (const v1::ElementEstimate& element : response.elements()) {
    EXPECT_GT(element.unavailability().low(), 0);
    EXPECT_LT(element.unavailability().mean(), element.unavailability().high());
  }
  EXPECT_GT(Of(response, "MAD-ALB").unavailability().mean(),
            2 * Of(response, "LLE-TAR").unavailability().mean());
}

TEST_F(Estimates, PoolEachTypeApartAndLeaveOtherKindsAlone) {
  std::string log = "element,start,duration (min)\n";
  for (int day = 10; day < 29; ++day)
    log += absl::StrCat(day % 2 == 0 ? "MAD-TOL" : "LLE-TAR", ",2025-01-", day,
                        " 10:00,90\n");
  const auto response = Value(Estimate(log, R"(kinds: ELEMENT_KIND_LINK
      types { content: "id,type\nMAD-TOL,radio\nLLE-TAR,Radio\nSEV-HUE,radio\n" })"));
  EXPECT_NEAR(Of(response, "MAD-TOL").mttr_hours().mean(), 1.6, 0.3);
  EXPECT_LT(10 * Of(response, "SEV-HUE").mtbf_hours().mean(),
            Of(response, "VLL-SAL").mtbf_hours().mean());
  EXPECT_THAT(response.topology().nodes(0),
              EqualsProto(SampleTopology().nodes(0)));
}

TEST_F(Estimates, BadTicketsAreRefusedWithTheirPlace) {
  const auto bad = [&](const std::string& row) {
    return Estimate("element,start,end\n" + row);
  };
  constexpr auto kFile = v1::ERROR_REASON_INVALID_FILE;
  EXPECT_THAT(bad("MAD-TOl,2025-01-05,2025-01-06"),
              FailsWith(kFile, R"(did you mean "MAD-TOL")"));
  EXPECT_THAT(bad("MAD-TOL,2025-01-05,2025-01-04"),
              FailsWith(kFile, "line 2, column 3"));
  EXPECT_THAT(bad("MAD-TOL,05/01/2025,06/01/2025"),
              FailsWith(v1::ERROR_REASON_AMBIGUOUS_DATE, "line 2"));
  EXPECT_THAT(Estimate("element,start\n"),
              FailsWith(kFile, "no column for the end"));
  EXPECT_THAT(Estimate("element,start,duration\nMAD-TOL,2025-01-05,90"),
              FailsWith(kFile, "no unit"));
  EXPECT_THAT(Value(Estimate("element,start,end\nX,2025-01-05,\n",
                             "skip_unknown: true"))
                  .warnings(),
              testing::Contains(HasSubstr(R"(skipped "X")")));
}

TEST(EstimateCommand, WritesANetworkThatRoutes) {
  const Scratch scratch;
  for (const auto& [method, file] :
       {std::pair("pooled", "net.json"), {"svr", "net.csv"}}) {
    const Finished run = RunNines(
        {"estimate", SourcePath("docs/examples/utility.json"),
         SourcePath("docs/examples/outages.csv"), "--from", "2023-01-01",
         "--to", "2025-12-31", "--method", method, "-o", scratch.Path(file)});
    EXPECT_THAT(run.out, HasSubstr("14 tickets in 13 outages")) << run.err;
    const v1::Link link = LoadTopology(scratch.Path(file)).links(0);
    EXPECT_LT(link.unavailability_low(), link.mttr_hours() / link.mtbf_hours());
    EXPECT_GT(link.unavailability_high(),
              link.mttr_hours() / link.mtbf_hours());
    EXPECT_EQ(RunNines({"route", scratch.Path(file), "Madrid", "León"}).status,
              0);
  }
}

}  // namespace
}  // namespace nines::test
