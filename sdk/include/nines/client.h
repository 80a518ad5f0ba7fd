// The Nines client. Cheap to copy, and safe for any number of threads.
//
//   nines::Client client("localhost:7799");
//   absl::StatusOr<nines::v1::Route> route =
//       client.Route("backbone", "Madrid", "Sevilla", 0.9999);
//
// A request that is valid but cannot be met is not an error: see the route's
// `outcome`. For an error's cause, see ReasonOf in errors.h.
#pragma once

#include <future>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "nines/connection.h"
#include "nines/errors.h"
#include "nines/job.h"

namespace nines {

class Client {
 public:
  template <class Response>
  using Future = std::future<absl::StatusOr<Response>>;

  explicit Client(const std::string& address, const ClientOptions& options = {})
      : connection_(Connect(address, options)) {}
  explicit Client(std::shared_ptr<Connection> connection)
      : connection_(std::move(connection)) {}

  // The best route of at most two paths on a stored topology.
  absl::StatusOr<v1::Route> Route(const std::string& topology,
                                  const std::string& source,
                                  const std::string& destination,
                                  std::optional<double> availability = {},
                                  const CallOptions& options = {}) const;

  // A stored topology with the SRLGs that its map shows, and the circuits that
  // those expose. It runs as a job, and stores nothing.
  absl::StatusOr<v1::DerivedRisks> DeriveRisks(
      const std::string& topology, const v1::RisksSpec& spec,
      const CallOptions& options = {}) const;

  // Each runs its job on a stored topology, and waits for the answer. To follow
  // the bounds as they close, use Start.
  absl::StatusOr<v1::Connectivity> Connectivity(
      const std::string& topology, const v1::ConnectivitySpec& spec,
      const CallOptions& options = {}) const;
  absl::StatusOr<v1::CapacityReliability> Capacity(
      const std::string& topology, const v1::CapacitySpec& spec,
      const CallOptions& options = {}) const;
  absl::StatusOr<v1::Protection> Protection(
      const std::string& topology, const v1::ProtectionSpec& spec,
      const CallOptions& options = {}) const;
  absl::StatusOr<v1::Simulation> Simulate(
      const std::string& topology, const v1::SimulationSpec& spec,
      const CallOptions& options = {}) const;

  // Starts a job. Without an id it gets a random one; with one, starting the
  // same job again only returns its handle.
  absl::StatusOr<JobHandle> Start(const v1::JobSpec& spec,
                                  const std::string& id = "",
                                  const CallOptions& options = {}) const;
  // Runs a job to its end, and then deletes it. A timeout or a stop request
  // cancels it, and gives an error instead of a partial result.
  absl::StatusOr<v1::JobResult> Run(
      const v1::JobSpec& spec, const JobHandle::OnProgress& on_progress = {},
      const CallOptions& options = {}) const;
  // For a job that was started earlier, perhaps by another program.
  JobHandle Job(const std::string& id) const { return {connection_, id}; }

  // WatchReservations, but when the stream breaks it goes on after the last
  // event, on any replica. A timeout is for the whole.
  absl::Status FollowReservations(v1::WatchReservationsRequest request,
                                  const Reader<v1::ReservationEvent>& reader,
                                  const CallOptions& options = {}) const;

  // The calls of service.proto, whose messages describe every field.
  //
  // A call with one response blocks. Its two Async forms give a future, or call
  // back; they copy the request and outlive the client. A callback runs on one
  // of the SDK's threads, and must not block.
  //
  // A call with a reader blocks until its stream ends or the reader returns
  // false. It is retried only if nothing has arrived yet.
  //
  // Patches and deletions are retried too: see CallOptions::idempotency_key.

  // Says which version is serving.
  absl::StatusOr<v1::ServerInfo> GetServerInfo(
      const v1::GetServerInfoRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ServerInfo> AsyncGetServerInfo(
      const v1::GetServerInfoRequest& request,
      const CallOptions& options = {}) const;
  void AsyncGetServerInfo(const v1::GetServerInfoRequest& request,
                          const CallOptions& options,
                          const Callback<v1::ServerInfo>& done) const;

  // Stores a topology under a name, or replaces one.
  absl::StatusOr<v1::TopologyInfo> PutTopology(
      const v1::PutTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::TopologyInfo> AsyncPutTopology(
      const v1::PutTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncPutTopology(const v1::PutTopologyRequest& request,
                        const CallOptions& options,
                        const Callback<v1::TopologyInfo>& done) const;

  // Fetches one of the last ten revisions of a stored topology.
  absl::StatusOr<v1::GetTopologyResponse> GetTopology(
      const v1::GetTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::GetTopologyResponse> AsyncGetTopology(
      const v1::GetTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncGetTopology(const v1::GetTopologyRequest& request,
                        const CallOptions& options,
                        const Callback<v1::GetTopologyResponse>& done) const;

  // Lists a page of the stored topologies, by name.
  absl::StatusOr<v1::ListTopologiesResponse> ListTopologies(
      const v1::ListTopologiesRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ListTopologiesResponse> AsyncListTopologies(
      const v1::ListTopologiesRequest& request,
      const CallOptions& options = {}) const;
  void AsyncListTopologies(
      const v1::ListTopologiesRequest& request, const CallOptions& options,
      const Callback<v1::ListTopologiesResponse>& done) const;

  // Deletes a topology with all its revisions.
  absl::StatusOr<v1::DeleteTopologyResponse> DeleteTopology(
      const v1::DeleteTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::DeleteTopologyResponse> AsyncDeleteTopology(
      const v1::DeleteTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncDeleteTopology(
      const v1::DeleteTopologyRequest& request, const CallOptions& options,
      const Callback<v1::DeleteTopologyResponse>& done) const;

  // Changes some elements, or marks them down or up, and names the reservations
  // that this impairs.
  absl::StatusOr<v1::PatchTopologyResponse> PatchTopology(
      const v1::PatchTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::PatchTopologyResponse> AsyncPatchTopology(
      const v1::PatchTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncPatchTopology(
      const v1::PatchTopologyRequest& request, const CallOptions& options,
      const Callback<v1::PatchTopologyResponse>& done) const;

  // Takes a topology's inventory from a new one, keeps which elements are down,
  // and says what that changes.
  absl::StatusOr<v1::PatchTopologyResponse> SyncTopology(
      const v1::SyncTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::PatchTopologyResponse> AsyncSyncTopology(
      const v1::SyncTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncSyncTopology(const v1::SyncTopologyRequest& request,
                         const CallOptions& options,
                         const Callback<v1::PatchTopologyResponse>& done) const;

  // Says what a put, a patch or a sync would change and impair, and does
  // nothing.
  absl::StatusOr<v1::PatchTopologyResponse> PreviewChange(
      const v1::PreviewChangeRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::PatchTopologyResponse> AsyncPreviewChange(
      const v1::PreviewChangeRequest& request,
      const CallOptions& options = {}) const;
  void AsyncPreviewChange(
      const v1::PreviewChangeRequest& request, const CallOptions& options,
      const Callback<v1::PatchTopologyResponse>& done) const;

  // Sends each new revision. Ends with NOT_FOUND when the topology is deleted.
  absl::Status WatchTopology(const v1::WatchTopologyRequest& request,
                             const Reader<v1::TopologyInfo>& reader,
                             const CallOptions& options = {}) const;

  // Gives a topology's size, its weak points and what is assumed about it.
  absl::StatusOr<v1::Inspection> InspectTopology(
      const v1::InspectTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::Inspection> AsyncInspectTopology(
      const v1::InspectTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncInspectTopology(const v1::InspectTopologyRequest& request,
                            const CallOptions& options,
                            const Callback<v1::Inspection>& done) const;

  // Reads a topology from a file's bytes, in any known format, and stores
  // nothing.
  absl::StatusOr<v1::ImportTopologyResponse> ImportTopology(
      const v1::ImportTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ImportTopologyResponse> AsyncImportTopology(
      const v1::ImportTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncImportTopology(
      const v1::ImportTopologyRequest& request, const CallOptions& options,
      const Callback<v1::ImportTopologyResponse>& done) const;

  // Writes a topology as JSON, CSV, GraphML or GeoJSON.
  absl::StatusOr<v1::ExportTopologyResponse> ExportTopology(
      const v1::ExportTopologyRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ExportTopologyResponse> AsyncExportTopology(
      const v1::ExportTopologyRequest& request,
      const CallOptions& options = {}) const;
  void AsyncExportTopology(
      const v1::ExportTopologyRequest& request, const CallOptions& options,
      const Callback<v1::ExportTopologyResponse>& done) const;

  // Reads a table of requests, bookings, demands, spine links or candidates,
  // for use in another call.
  absl::StatusOr<v1::ReadTableResponse> ReadTable(
      const v1::ReadTableRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ReadTableResponse> AsyncReadTable(
      const v1::ReadTableRequest& request,
      const CallOptions& options = {}) const;
  void AsyncReadTable(const v1::ReadTableRequest& request,
                      const CallOptions& options,
                      const Callback<v1::ReadTableResponse>& done) const;

  // Writes a plan as CSV, with one row for each route.
  absl::StatusOr<v1::ExportPlanResponse> ExportPlan(
      const v1::ExportPlanRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ExportPlanResponse> AsyncExportPlan(
      const v1::ExportPlanRequest& request,
      const CallOptions& options = {}) const;
  void AsyncExportPlan(const v1::ExportPlanRequest& request,
                       const CallOptions& options,
                       const Callback<v1::ExportPlanResponse>& done) const;

  // Draws a topology, and perhaps routes, a plan or a spine, as one HTML page.
  absl::StatusOr<v1::DrawMapResponse> DrawMap(
      const v1::DrawMapRequest& request, const CallOptions& options = {}) const;
  Future<v1::DrawMapResponse> AsyncDrawMap(
      const v1::DrawMapRequest& request, const CallOptions& options = {}) const;
  void AsyncDrawMap(const v1::DrawMapRequest& request,
                    const CallOptions& options,
                    const Callback<v1::DrawMapResponse>& done) const;

  // Finds the best route for one request, with its proof, and books nothing.
  absl::StatusOr<v1::Route> ComputeRoute(const v1::ComputeRouteRequest& request,
                                         const CallOptions& options = {}) const;
  Future<v1::Route> AsyncComputeRoute(const v1::ComputeRouteRequest& request,
                                      const CallOptions& options = {}) const;
  void AsyncComputeRoute(const v1::ComputeRouteRequest& request,
                         const CallOptions& options,
                         const Callback<v1::Route>& done) const;

  // Finds many routes on one revision, and sends each in order. A request that
  // is refused gets a route with an `error`.
  absl::Status ComputeRoutes(const v1::ComputeRoutesRequest& request,
                             const Reader<v1::Route>& reader,
                             const CallOptions& options = {}) const;

  // Gives the availability of paths that the caller has chosen.
  absl::StatusOr<v1::Route> EvaluateRoute(
      const v1::EvaluateRouteRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::Route> AsyncEvaluateRoute(const v1::EvaluateRouteRequest& request,
                                       const CallOptions& options = {}) const;
  void AsyncEvaluateRoute(const v1::EvaluateRouteRequest& request,
                          const CallOptions& options,
                          const Callback<v1::Route>& done) const;

  // Runs routing methods on one list of requests. Sends the comparison so far
  // after each method; the last is the whole.
  absl::Status CompareMethods(const v1::CompareMethodsRequest& request,
                              const Reader<v1::Comparison>& reader,
                              const CallOptions& options = {}) const;

  // Says what evidence means for routes, a plan or reservations, and what is at
  // fault.
  absl::StatusOr<v1::ExplainRoutesResponse> ExplainRoutes(
      const v1::ExplainRoutesRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ExplainRoutesResponse> AsyncExplainRoutes(
      const v1::ExplainRoutesRequest& request,
      const CallOptions& options = {}) const;
  void AsyncExplainRoutes(
      const v1::ExplainRoutesRequest& request, const CallOptions& options,
      const Callback<v1::ExplainRoutesResponse>& done) const;

  // Gives the probability that a month or a year has more downtime than δ
  // allows, for routes, a plan or reservations.
  absl::StatusOr<v1::AssessSlaResponse> AssessSla(
      const v1::AssessSlaRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::AssessSlaResponse> AsyncAssessSla(
      const v1::AssessSlaRequest& request,
      const CallOptions& options = {}) const;
  void AsyncAssessSla(const v1::AssessSlaRequest& request,
                      const CallOptions& options,
                      const Callback<v1::AssessSlaResponse>& done) const;

  // Gives a topology its failure figures from a log of outages, and stores
  // nothing.
  absl::StatusOr<v1::EstimateFiguresResponse> EstimateFigures(
      const v1::EstimateFiguresRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::EstimateFiguresResponse> AsyncEstimateFigures(
      const v1::EstimateFiguresRequest& request,
      const CallOptions& options = {}) const;
  void AsyncEstimateFigures(
      const v1::EstimateFiguresRequest& request, const CallOptions& options,
      const Callback<v1::EstimateFiguresResponse>& done) const;

  // Computes a route and books it, or holds it for a time. Repeating the
  // request with its id books nothing more.
  absl::StatusOr<v1::Reservation> Reserve(
      const v1::ReserveRequest& request, const CallOptions& options = {}) const;
  Future<v1::Reservation> AsyncReserve(const v1::ReserveRequest& request,
                                       const CallOptions& options = {}) const;
  void AsyncReserve(const v1::ReserveRequest& request,
                    const CallOptions& options,
                    const Callback<v1::Reservation>& done) const;

  // Books several routes, all or none.
  absl::StatusOr<v1::ReserveBatchResponse> ReserveBatch(
      const v1::ReserveBatchRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ReserveBatchResponse> AsyncReserveBatch(
      const v1::ReserveBatchRequest& request,
      const CallOptions& options = {}) const;
  void AsyncReserveBatch(const v1::ReserveBatchRequest& request,
                         const CallOptions& options,
                         const Callback<v1::ReserveBatchResponse>& done) const;

  // Makes a hold last.
  absl::StatusOr<v1::Reservation> ConfirmReservation(
      const v1::ConfirmReservationRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::Reservation> AsyncConfirmReservation(
      const v1::ConfirmReservationRequest& request,
      const CallOptions& options = {}) const;
  void AsyncConfirmReservation(const v1::ConfirmReservationRequest& request,
                               const CallOptions& options,
                               const Callback<v1::Reservation>& done) const;

  // Changes a reservation's bandwidth, δ, constraints or labels in one step, or
  // not at all. Its paths stay if they still serve.
  absl::StatusOr<v1::ModifyReservationResponse> ModifyReservation(
      const v1::ModifyReservationRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ModifyReservationResponse> AsyncModifyReservation(
      const v1::ModifyReservationRequest& request,
      const CallOptions& options = {}) const;
  void AsyncModifyReservation(
      const v1::ModifyReservationRequest& request, const CallOptions& options,
      const Callback<v1::ModifyReservationResponse>& done) const;

  // Moves a reservation to the best route there is now, if one meets its
  // request; or, by its mode, replaces just the paths that are down, or moves
  // it back. The job `reroute` does that for many.
  absl::StatusOr<v1::RerouteReservationResponse> RerouteReservation(
      const v1::RerouteReservationRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::RerouteReservationResponse> AsyncRerouteReservation(
      const v1::RerouteReservationRequest& request,
      const CallOptions& options = {}) const;
  void AsyncRerouteReservation(
      const v1::RerouteReservationRequest& request, const CallOptions& options,
      const Callback<v1::RerouteReservationResponse>& done) const;

  // Says what to set up at each site for some reservations, and after a move
  // what to take down.
  absl::StatusOr<v1::WorkOrders> GetWorkOrders(
      const v1::GetWorkOrdersRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::WorkOrders> AsyncGetWorkOrders(
      const v1::GetWorkOrdersRequest& request,
      const CallOptions& options = {}) const;
  void AsyncGetWorkOrders(const v1::GetWorkOrdersRequest& request,
                          const CallOptions& options,
                          const Callback<v1::WorkOrders>& done) const;

  // Records or changes planned works, and says which circuits they will hit and
  // with which other works they clash.
  absl::StatusOr<v1::WorksReport> PutWorks(
      const v1::PutWorksRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::WorksReport> AsyncPutWorks(const v1::PutWorksRequest& request,
                                        const CallOptions& options = {}) const;
  void AsyncPutWorks(const v1::PutWorksRequest& request,
                     const CallOptions& options,
                     const Callback<v1::WorksReport>& done) const;

  // Lists planned works and their clashes.
  absl::StatusOr<v1::WorksReport> ListWorks(
      const v1::ListWorksRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::WorksReport> AsyncListWorks(const v1::ListWorksRequest& request,
                                         const CallOptions& options = {}) const;
  void AsyncListWorks(const v1::ListWorksRequest& request,
                      const CallOptions& options,
                      const Callback<v1::WorksReport>& done) const;

  // Removes planned works, and says whether there were any.
  absl::StatusOr<v1::DeleteWorksResponse> DeleteWorks(
      const v1::DeleteWorksRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::DeleteWorksResponse> AsyncDeleteWorks(
      const v1::DeleteWorksRequest& request,
      const CallOptions& options = {}) const;
  void AsyncDeleteWorks(const v1::DeleteWorksRequest& request,
                        const CallOptions& options,
                        const Callback<v1::DeleteWorksResponse>& done) const;

  // Frees a reservation, and says whether there was one.
  absl::StatusOr<v1::ReleaseReservationResponse> ReleaseReservation(
      const v1::ReleaseReservationRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ReleaseReservationResponse> AsyncReleaseReservation(
      const v1::ReleaseReservationRequest& request,
      const CallOptions& options = {}) const;
  void AsyncReleaseReservation(
      const v1::ReleaseReservationRequest& request, const CallOptions& options,
      const Callback<v1::ReleaseReservationResponse>& done) const;

  // Fetches a reservation.
  absl::StatusOr<v1::Reservation> GetReservation(
      const v1::GetReservationRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::Reservation> AsyncGetReservation(
      const v1::GetReservationRequest& request,
      const CallOptions& options = {}) const;
  void AsyncGetReservation(const v1::GetReservationRequest& request,
                           const CallOptions& options,
                           const Callback<v1::Reservation>& done) const;

  // Lists a page of a topology's reservations.
  absl::StatusOr<v1::ListReservationsResponse> ListReservations(
      const v1::ListReservationsRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ListReservationsResponse> AsyncListReservations(
      const v1::ListReservationsRequest& request,
      const CallOptions& options = {}) const;
  void AsyncListReservations(
      const v1::ListReservationsRequest& request, const CallOptions& options,
      const Callback<v1::ListReservationsResponse>& done) const;

  // Sends each impairment, restoration and expiry. FollowReservations also
  // resumes when the stream breaks.
  absl::Status WatchReservations(const v1::WatchReservationsRequest& request,
                                 const Reader<v1::ReservationEvent>& reader,
                                 const CallOptions& options = {}) const;

  // Writes reservations as a table that AdoptCircuits reads back.
  absl::StatusOr<v1::ExportReservationsResponse> ExportReservations(
      const v1::ExportReservationsRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ExportReservationsResponse> AsyncExportReservations(
      const v1::ExportReservationsRequest& request,
      const CallOptions& options = {}) const;
  void AsyncExportReservations(
      const v1::ExportReservationsRequest& request, const CallOptions& options,
      const Callback<v1::ExportReservationsResponse>& done) const;

  // Gives each link's booked and free capacity.
  absl::StatusOr<v1::Usage> GetUsage(const v1::GetUsageRequest& request,
                                     const CallOptions& options = {}) const;
  Future<v1::Usage> AsyncGetUsage(const v1::GetUsageRequest& request,
                                  const CallOptions& options = {}) const;
  void AsyncGetUsage(const v1::GetUsageRequest& request,
                     const CallOptions& options,
                     const Callback<v1::Usage>& done) const;

  // Holds a table of circuits, or the reservations, against their rules. Sends
  // progress, bad rows and the answer in parts.
  absl::Status CheckCircuits(const v1::CheckCircuitsRequest& request,
                             const Reader<v1::CircuitCheck>& reader,
                             const CallOptions& options = {}) const;

  // Books circuits on the paths that they have, all or none. Sends progress,
  // bad rows and the result. Repeating it books nothing more.
  absl::Status AdoptCircuits(const v1::AdoptCircuitsRequest& request,
                             const Reader<v1::Adoption>& reader,
                             const CallOptions& options = {}) const;

  // Checks a long computation, and queues it under the id given.
  absl::StatusOr<v1::Job> StartJob(const v1::StartJobRequest& request,
                                   const CallOptions& options = {}) const;
  Future<v1::Job> AsyncStartJob(const v1::StartJobRequest& request,
                                const CallOptions& options = {}) const;
  void AsyncStartJob(const v1::StartJobRequest& request,
                     const CallOptions& options,
                     const Callback<v1::Job>& done) const;

  // Sends a job's events, and ends after its last.
  absl::Status WatchJob(const v1::WatchJobRequest& request,
                        const Reader<v1::JobEvent>& reader,
                        const CallOptions& options = {}) const;

  // Fetches a job, with its result if it has ended.
  absl::StatusOr<v1::Job> GetJob(const v1::GetJobRequest& request,
                                 const CallOptions& options = {}) const;
  Future<v1::Job> AsyncGetJob(const v1::GetJobRequest& request,
                              const CallOptions& options = {}) const;
  void AsyncGetJob(const v1::GetJobRequest& request, const CallOptions& options,
                   const Callback<v1::Job>& done) const;

  // Lists a page of the jobs, without their results.
  absl::StatusOr<v1::ListJobsResponse> ListJobs(
      const v1::ListJobsRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ListJobsResponse> AsyncListJobs(
      const v1::ListJobsRequest& request,
      const CallOptions& options = {}) const;
  void AsyncListJobs(const v1::ListJobsRequest& request,
                     const CallOptions& options,
                     const Callback<v1::ListJobsResponse>& done) const;

  // Stops a job, and returns it with its best result so far.
  absl::StatusOr<v1::Job> CancelJob(const v1::CancelJobRequest& request,
                                    const CallOptions& options = {}) const;
  Future<v1::Job> AsyncCancelJob(const v1::CancelJobRequest& request,
                                 const CallOptions& options = {}) const;
  void AsyncCancelJob(const v1::CancelJobRequest& request,
                      const CallOptions& options,
                      const Callback<v1::Job>& done) const;

  // Deletes a job that has ended.
  absl::StatusOr<v1::DeleteJobResponse> DeleteJob(
      const v1::DeleteJobRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::DeleteJobResponse> AsyncDeleteJob(
      const v1::DeleteJobRequest& request,
      const CallOptions& options = {}) const;
  void AsyncDeleteJob(const v1::DeleteJobRequest& request,
                      const CallOptions& options,
                      const Callback<v1::DeleteJobResponse>& done) const;

  // Lists a page of the records of who changed what.
  absl::StatusOr<v1::ListAuditRecordsResponse> ListAuditRecords(
      const v1::ListAuditRecordsRequest& request,
      const CallOptions& options = {}) const;
  Future<v1::ListAuditRecordsResponse> AsyncListAuditRecords(
      const v1::ListAuditRecordsRequest& request,
      const CallOptions& options = {}) const;
  void AsyncListAuditRecords(
      const v1::ListAuditRecordsRequest& request, const CallOptions& options,
      const Callback<v1::ListAuditRecordsResponse>& done) const;

  // Sends a backup of the whole store, in pieces.
  absl::Status BackUpStore(const v1::BackUpStoreRequest& request,
                           const Reader<v1::BackupChunk>& reader,
                           const CallOptions& options = {}) const;

 private:
  std::shared_ptr<Connection> connection_;
};

}  // namespace nines
