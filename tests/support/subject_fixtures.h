// Servers with a network, which the tests of several subjects share.
#pragma once

#include "tests/support/service_test.h"

namespace nines::test {

// Two parallel links.
class Analysis : public ServiceTest {
 protected:
  Analysis() {
    Put(client_, "net", Proto{R"(nodes { id: "a" } nodes { id: "b" }
      links { id: "x" source: "a" target: "b" mtbf_hours: 90 mttr_hours: 10 capacity: 4 }
      links { id: "y" source: "a" target: "b" mtbf_hours: 20 mttr_hours: 5 capacity: 1 })"});
  }

  absl::StatusOr<v1::ExplainRoutesResponse> Explain(const std::string& text) {
    return client_.ExplainRoutes(Proto{R"(topology { name: "net" } )" + text});
  }
  absl::StatusOr<v1::CapacityReliability> Capacity(const std::string& text) {
    return client_.Capacity("net",
                            Proto{R"(source: "a" destination: "b" )" + text});
  }

  const std::string pair_ =
      R"(routes { paths { links: "x" } paths { links: "y" } } )";
  const std::string x_ =
      R"(observations { element { kind: ELEMENT_KIND_LINK id: "x" } )";
};

inline std::string Sample(const std::string& name) {
  return SourcePath("docs/examples/protection/" + name + ".json");
}

// The protection paper's trunk network.
class Risks : public ServiceTest {
 protected:
  Risks() { Put(client_, "trunk", LoadTopology(Sample("trunk"))); }

  absl::StatusOr<v1::Protection> Protect(const std::string& text) {
    return client_.Protection("trunk", Proto{text});
  }

  const v1::ProtectionSpec demands_ =
      FromJson<v1::ProtectionSpec>(ReadAll(Sample("trunk-demands")));
};

// The sample utility.
class DesignJobs : public ServiceTest {
 protected:
  DesignJobs() : ServiceTest({.jobs = {.yielding = false}}) {
    Put(client_, "net", SampleTopology());
  }

  absl::StatusOr<JobHandle> Start(const std::string& task) {
    return client_.Start(Proto{"topology { name: 'net' } " + task});
  }
  v1::JobResult Run(const std::string& task) {
    return Value(Value(Start(task)).Wait()).result();
  }
};

}  // namespace nines::test
