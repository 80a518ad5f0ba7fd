// gRPC in front of the dispatcher.
#pragma once

#include <grpcpp/server_builder.h>

#include <memory>

#include "service/server/dispatch/dispatcher.h"

namespace nines {

std::unique_ptr<grpc::Service> MakeGrpcService(Dispatcher& dispatcher);

}  // namespace nines
