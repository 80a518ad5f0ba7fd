// gRPC's health protocol, grpc.health.v1.Health.
//
// It needs no role, so its requests must be as bounded as any. gRPC's own
// service takes in whatever is sent before it looks, for however long. A watch
// costs no thread, and is no stream of the dispatcher's. Safe for any number of
// threads.
#pragma once

#include <grpcpp/generic/async_generic_service.h>

#include <map>
#include <mutex>
#include <set>
#include <string>

namespace nines {

class Health {
 public:
  // Null if `path` is no call of this service.
  grpc::ServerGenericBidiReactor* Answer(const std::string& path);

  void Set(const std::string& service, bool serving);
  // Ends the calls whose request is long in coming.
  void RefuseLate();

 private:
  class Question;

  std::mutex mutex_;
  std::map<std::string, bool> serving_;
  std::set<Question*> questions_;
};

}  // namespace nines
