#include "service/cli/map_option.h"

namespace nines {
namespace {

// For routes that are more than the server takes in a request.
absl::StatusOr<v1::DrawMapResponse> DrawInThisProcess(
    Session& session, v1::DrawMapRequest& request) {
  v1::GetTopologyRequest fetch;
  fetch.set_name(request.topology().name());
  fetch.set_revision(request.topology().revision());
  NINES_ASSIGN_OR_RETURN(
      auto stored, session.client().GetTopology(fetch, session.options()));
  request.clear_topology();
  request.mutable_topology()->mutable_inline_topology()->Swap(
      stored.mutable_topology());
  Session own;
  NINES_RETURN_IF_ERROR(own.Connect());
  return own.client().DrawMap(request);
}

}  // namespace

absl::Status MapOption::Write(Session& session, uint32_t revision,
                              v1::DrawMapRequest request) const {
  if (!wanted()) return absl::OkStatus();
  NINES_RETURN_IF_ERROR(session.Open(*request.mutable_topology()));
  request.mutable_topology()->set_revision(revision);
  auto page = session.client().DrawMap(request, session.file_options());
  if (absl::IsResourceExhausted(page.status()) && !request.routes().empty())
    page = DrawInThisProcess(session, request);
  NINES_RETURN_IF_ERROR(page.status());
  return WriteFile(path_, page->content());
}

}  // namespace nines
