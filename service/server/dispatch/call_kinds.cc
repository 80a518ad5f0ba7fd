#include "service/server/dispatch/call_kinds.h"

#include <algorithm>

namespace nines {
namespace {

template <class Request, class Response>
absl::Status Handle(absl::StatusOr<Response> (*handler)(const Request&,
                                                        const Call&),
                    const Messages& messages, const Call& call) {
  absl::StatusOr<Response> result =
      handler(static_cast<const Request&>(messages.request), call);
  if (result.ok()) static_cast<Response*>(messages.response)->Swap(&*result);
  return result.status();
}

template <class Request, class Response>
absl::Status Handle(absl::Status (*handler)(const Request&, const Call&,
                                            const Writer<Response>&),
                    const Messages& messages, const Call& call) {
  return handler(static_cast<const Request&>(messages.request), call,
                 messages.write);
}

template <auto handler>
absl::Status Handle(const Messages& messages, const Call& call) {
  return Handle(handler, messages, call);
}

}  // namespace

const CallKind* FindCall(std::string_view name) {
#define NINES_KIND(Name, Response, streams) \
  {#Name, streams, Handle<calls::Name>,     \
   &v1::Name##Request::default_instance(), &v1::Response::default_instance()},
#define NINES_UNARY(Name, Response) NINES_KIND(Name, Response, false)
#define NINES_STREAM(Name, Response) NINES_KIND(Name, Response, true)
  static const auto& kinds = *new std::vector<CallKind>{
      NINES_UNARY_CALLS(NINES_UNARY) NINES_STREAM_CALLS(NINES_STREAM)};
#undef NINES_KIND
#undef NINES_UNARY
#undef NINES_STREAM
  const auto found = std::ranges::find(kinds, name, &CallKind::name);
  return found == kinds.end() ? nullptr : &*found;
}

absl::StatusOr<v1::ServerInfo> calls::GetServerInfo(
    const v1::GetServerInfoRequest& /*request*/, const Call& /*call*/) {
  v1::ServerInfo info;
  info.set_version(NINES_VERSION);
  return info;
}

}  // namespace nines
