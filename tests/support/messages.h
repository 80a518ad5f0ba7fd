// Messages of the schema for tests and benchmarks. Each function throws if its
// input is wrong.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/model/network.h"
#include "google/protobuf/message.h"
#include "nines/client.h"

namespace nines::test {

inline void Check(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <class T>
T Value(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

void ParseText(const std::string& text, google::protobuf::Message& message);
void ParseJson(const std::string& json, google::protobuf::Message& message);

// From protobuf's text format, as whatever message the place wants.
struct Proto {
  std::string text;

  template <class Message>
  requires std::is_base_of_v<google::protobuf::Message, Message>
  operator Message() const {  // NOLINT(google-explicit-constructor)
    Message message;
    ParseText(text, message);
    return message;
  }
};

template <class Message>
Message FromJson(const std::string& json) {
  Message message;
  ParseJson(json, message);
  return message;
}

// Nodes are n0, n1 and so on; links l0; SRLGs g0.
v1::Topology ToTopology(const NetworkSpec& spec);
v1::Topology LoadTopology(const std::string& path);
// docs/examples/utility.json.
v1::Topology SampleTopology();
v1::TopologyInfo Put(const Client& client, const std::string& name,
                     const v1::Topology& topology);

struct WorkloadRequest {
  std::string source;
  std::string destination;
  double best_known = 0;
  bool proven = false;
};

struct Workload {
  std::string name;
  v1::Topology topology;
  std::vector<WorkloadRequest> requests;
};

std::vector<std::string> WorkloadNames();
Workload LoadWorkload(const std::string& name);

}  // namespace nines::test
