// What the tests of the service share.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>

#include "service/server/server.h"
#include "tests/support/files.h"
#include "tests/support/messages.h"
#include "tests/support/networks.h"
#include "tests/support/stores.h"

#define SKIP_WITHOUT_SHARED(path)      \
  if (!::nines::test::HasShared(path)) \
  GTEST_SKIP() << ::nines::test::SharedFolder() << " is absent"

namespace nines::test {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <class T>
const absl::Status& StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// A status or StatusOr that failed for a reason, with `text` in its message.
MATCHER_P2(FailsWith, reason, text, "") {
  const absl::Status& status = StatusOf(arg);
  *result_listener << status.ToString();
  return ReasonOf(status) == reason &&
         std::string(status.message()).find(text) != std::string::npos;
}

MATCHER_P(EqualsProto, expected, "") {
  const std::remove_cvref_t<decltype(arg)> wanted = expected;
  *result_listener << "\n"
                   << arg.DebugString() << "instead of\n"
                   << wanted.DebugString();
  return arg.SerializeAsString() == wanted.SerializeAsString();
}

// A real server on a loopback port, and a client of it.
class ServiceTest : public testing::Test {
 protected:
  explicit ServiceTest(ServerOptions options = {}) {
    options.listen = "127.0.0.1:0";
    options.store = NewStore(store_folder_);
    server_ = Value(Server::Start(options));
    client_ = Client(server_->address(), {.retry = {.max_attempts = 1}});
  }

  const Scratch store_folder_;
  std::unique_ptr<Server> server_;
  Client client_{std::shared_ptr<Connection>()};
};

// A request that the exact search would not finish in hours.
inline v1::ComputeRouteRequest EndlessRequest() {
  Random random(1);
  v1::ComputeRouteRequest request = Proto{R"(route {
    source: "n93" destination: "n806" max_paths: 8 search { max_work: 1000000000000 } })"};
  NetworkSpec spec = RandomBackbone(random, 900);
  for (LinkSpec& link : spec.links)
    link.unavailability = Unavailability(link.length_km * 1e-3);
  *request.mutable_topology()->mutable_inline_topology() = ToTopology(spec);
  return request;
}

inline v1::JobSpec EndlessJob() {
  const v1::ComputeRouteRequest request = EndlessRequest();
  v1::JobSpec spec;
  *spec.mutable_topology() = request.topology();
  *spec.mutable_route() = request.route();
  return spec;
}

}  // namespace nines::test
