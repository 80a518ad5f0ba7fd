// The methods side by side, through a real server.
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

constexpr auto kInvalid = v1::ERROR_REASON_INVALID_REQUEST;

class Comparing : public ServiceTest {
 protected:
  Comparing() { Put(client_, "net", SampleTopology()); }

  absl::Status Compare(const std::string& text) {
    return client_.CompareMethods(Proto{"topology { name: 'net' } " + text},
                                  [&](const v1::Comparison& so_far) {
                                    sent_.push_back(so_far);
                                    return true;
                                  });
  }

  std::vector<v1::Comparison> sent_;
};

TEST_F(Comparing, ScoresWhatEachMethodWouldAnswer) {
  std::string requests;
  std::vector<v1::RouteSpec> specs;
  for (const std::string site : {"Sevilla", "Huelva", "Bilbao", "Teruel"}) {
    const std::string spec =
        "availability: 0.99999 source: 'Madrid' destination: '" + site + "'";
    specs.push_back(Proto{spec});
    requests += "requests { route { " + spec + " } }";
  }
  Check(Compare(requests));
  ASSERT_EQ(sent_.size(), 8);
  EXPECT_EQ(sent_[0].methods_size(), 1);
  ASSERT_EQ(sent_.back().methods_size(), 8);
  for (const v1::MethodScore& score : sent_.back().methods()) {
    int met = 0;
    double sum = 0;
    for (const v1::RouteSpec& spec : specs) {
      v1::ComputeRouteRequest request = Proto{"topology { name: 'net' }"};
      *request.mutable_route() = spec;
      request.mutable_route()->mutable_search()->set_method(score.method());
      const v1::Route route = Value(client_.ComputeRoute(request));
      met += int{route.outcome() == v1::OUTCOME_MET};
      sum += route.unavailability();
    }
    EXPECT_EQ(score.accepted(), met);
    EXPECT_DOUBLE_EQ(score.mean_unavailability(), sum / 4);
  }
}

TEST_F(Comparing, NamesTheRequestThatItRefuses) {
  const std::string good =
      "requests { route { source: 'Madrid' destination: 'León' } } ";
  const std::string bad = "route { source: 'Madrid' destination: 'Lyon' }";
  constexpr auto kUnknown = v1::ERROR_REASON_UNKNOWN_ELEMENT;
  EXPECT_THAT(Compare(good + "requests { " + bad + " }"),
              FailsWith(kUnknown, "request 2: "));
  EXPECT_THAT(Compare("requests { place: 'r.csv, line 7' " + bad + " }"),
              FailsWith(kUnknown, "r.csv, line 7: "));
  EXPECT_THAT(Compare(""), FailsWith(kInvalid, "no requests"));
  EXPECT_THAT(Compare(good + "methods: 99"), FailsWith(kInvalid, "method 99"));
  EXPECT_TRUE(sent_.empty());
}

TEST_F(Comparing, ScoresNoSearchThatTheDeadlineCutShort) {
  v1::CompareMethodsRequest request = Proto{"methods: METHOD_EXACT"};
  *request.mutable_topology() = EndlessRequest().topology();
  *request.add_requests()->mutable_route() = EndlessRequest().route();
  EXPECT_TRUE(absl::IsDeadlineExceeded(
      client_.CompareMethods(request, [](const auto&) { return false; },
                             {.timeout = std::chrono::milliseconds(500)})));
}

}  // namespace
}  // namespace nines::test
