#include "service/formats/read_table.h"

#include "service/base/status.h"
#include "service/formats/design_tables.h"
#include "service/formats/message_json.h"
#include "service/formats/request_table.h"

namespace nines {
namespace {

absl::Status AddRequests(const Text& text, const v1::ReadTableRequest& request,
                         v1::ReadTableResponse& response) {
  NINES_ASSIGN_OR_RETURN(
      auto rows, ReadRequests(text, request.options(), request.common(),
                              request.kind() == v1::TABLE_KIND_BOOKINGS));
  for (RequestRow& read : rows) {
    v1::RequestRow& row = *response.add_requests();
    *row.mutable_route() = std::move(read.spec);
    row.set_place(std::move(read.place));
    row.set_id(std::move(read.id));
  }
  return absl::OkStatus();
}

absl::Status AddProtectedDemands(const Text& text,
                                 const v1::TableOptions& options,
                                 v1::ReadTableResponse& response) {
  v1::ProtectionSpec& spec = *response.mutable_protection();
  if (Trim(text.content).starts_with('{') || text.name.ends_with(".json")) {
    response.set_format("JSON");
    return ReadJsonMessage(text, spec).status();
  }
  NINES_ASSIGN_OR_RETURN(const auto rows, ReadRequests(text, options, {}));
  for (const RequestRow& row : rows) {
    v1::ProtectedDemand& demand = *spec.add_demands();
    demand.set_source(row.spec.source());
    demand.set_destination(row.spec.destination());
  }
  return absl::OkStatus();
}

absl::Status AddRows(const Text& text, const v1::ReadTableRequest& request,
                     v1::ReadTableResponse& response) {
  switch (request.kind()) {
    case v1::TABLE_KIND_REQUESTS:
    case v1::TABLE_KIND_BOOKINGS:
      return AddRequests(text, request, response);
    case v1::TABLE_KIND_DEMANDS:
      return ReadSpineDemands(text, request.options(), response);
    case v1::TABLE_KIND_SPINE_LINKS:
      return ReadSpineLinks(text, request.options(), response);
    case v1::TABLE_KIND_CANDIDATES:
      return ReadCandidates(text, request.options(), response);
    case v1::TABLE_KIND_PROTECTED_DEMANDS:
      return AddProtectedDemands(text, request.options(), response);
    case v1::TABLE_KIND_UNSPECIFIED:
      return BadRequest("kind is missing: say what the table holds");
    case NINES_SENTINELS(v1::TableKind):
      break;
  }
  return BadRequest("this server does not know the kind of table");
}

}  // namespace

absl::StatusOr<v1::ReadTableResponse> ReadAnyTable(
    const v1::ReadTableRequest& request) {
  if (request.common().ByteSizeLong() > 0 &&
      request.kind() != v1::TABLE_KIND_REQUESTS &&
      request.kind() != v1::TABLE_KIND_BOOKINGS)
    return BadRequest("only a table of requests or bookings takes `common`");
  std::vector<std::string> warnings;
  NINES_ASSIGN_OR_RETURN(
      const Text text,
      DecodeText(request.file(), request.options().encoding(), warnings));
  v1::ReadTableResponse response;
  response.set_format("CSV");
  response.mutable_warnings()->Add(warnings.begin(), warnings.end());
  const absl::Status status = AddRows(text, request, response);
  if (status.ok()) return response;
  if (warnings.empty()) return status;
  // The guessed encoding may be the cause.
  return Error(ReasonOf(status), status.message(), " (", warnings[0], ")");
}

}  // namespace nines
