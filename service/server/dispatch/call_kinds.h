// Every call of the schema, in a form that lets a transport serve them all
// alike.
#pragma once

#include <string>

#include "service/base/call.h"
#include "service/server/dispatch/access.h"

namespace nines {

// A call's messages, of the types that the schema gives it. They outlive the
// call.
struct Messages {
  const google::protobuf::Message& request;
  // The first for a call with one response, the second for a stream.
  google::protobuf::Message* response = nullptr;
  Writer<google::protobuf::Message> write{};
};

struct CallKind {
  std::string name;
  bool streams;
  absl::Status (*handle)(const Messages& messages, const Call& call);
  // Empty messages of its types.
  const google::protobuf::Message* request;
  const google::protobuf::Message* response;
  Role role = RoleNeededFor(name);
  // Whether it is a stream that mostly waits for changes.
  bool watches = streams && name.starts_with("Watch");
};

// Null if the schema has no such call.
const CallKind* FindCall(std::string_view name);

}  // namespace nines
