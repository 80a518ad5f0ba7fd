// A GoogleMock connection, for testing code that uses a Client.
//
//   auto mock = std::make_shared<nines::MockConnection>();
//   EXPECT_CALL(*mock, ComputeRoute).WillOnce(testing::Return(route));
//   nines::Client client(mock);
#pragma once

#include <gmock/gmock.h>

#include "nines/connection.h"

namespace nines {

class MockConnection : public Connection {
 public:
#define NINES_MOCK(Name, Response)                \
  MOCK_METHOD(absl::StatusOr<v1::Response>, Name, \
              (const v1::Name##Request&, const CallOptions&), (override));
  NINES_UNARY_CALLS(NINES_MOCK)
#undef NINES_MOCK

#define NINES_MOCK(Name, Response)                                    \
  MOCK_METHOD(absl::Status, Name,                                     \
              (const v1::Name##Request&, const Reader<v1::Response>&, \
               const CallOptions&),                                   \
              (override));
  NINES_STREAM_CALLS(NINES_MOCK)
#undef NINES_MOCK
};

}  // namespace nines
