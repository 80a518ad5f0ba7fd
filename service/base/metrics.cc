#include "service/base/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include "absl/strings/ascii.h"
#include "service/base/log.h"
#include "service/base/page_server.h"
#include "service/base/status.h"

namespace nines {

struct Metrics::Families {
  template <class Kind>
  prometheus::Family<Kind>& Add(prometheus::detail::Builder<Kind> builder,
                                const char* name, const char* help) {
    return builder.Name(name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  prometheus::Family<prometheus::Counter>& calls =
      Add(prometheus::BuildCounter(), "nines_calls_total",
          "Calls and streams that have ended, by status code.");
  prometheus::Family<prometheus::Histogram>& seconds =
      Add(prometheus::BuildHistogram(), "nines_call_seconds",
          "The time from a successful call's arrival to its end.");
  prometheus::Family<prometheus::Counter>& routes =
      Add(prometheus::BuildCounter(), "nines_routes_total",
          "Route searches of calls, by outcome and proof.");
  prometheus::Family<prometheus::Gauge>& jobs =
      Add(prometheus::BuildGauge(), "nines_jobs",
          "The store's jobs that have not ended.");
  prometheus::Gauge& waiting =
      Add(prometheus::BuildGauge(), "nines_calls_waiting",
          "Calls without a worker yet.")
          .Add({});
  prometheus::Gauge& store_up =
      Add(prometheus::BuildGauge(), "nines_store_up", "1 if the store answers.")
          .Add({});
  prometheus::Counter& dropped =
      Add(prometheus::BuildCounter(), "nines_log_lines_dropped_total",
          "Lines that the log's reader was too slow for.")
          .Add({});
  prometheus::Family<prometheus::Gauge>& reloaded =
      Add(prometheus::BuildGauge(), "nines_last_reload_successful",
          "1 if the last reading of these files found no fault.");
  prometheus::Family<prometheus::Gauge>& expiry = Add(
      prometheus::BuildGauge(), "nines_certificate_expiry_timestamp_seconds",
      "The earliest expiry in the certificate chain in use.");
  prometheus::Family<prometheus::Gauge>& principals =
      Add(prometheus::BuildGauge(), "nines_principals",
          "The entries of the access policy, sound or faulty.");
  const prometheus::Histogram::BucketBoundaries buckets = {
      1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025,
      0.05, 0.1,    0.25, 0.5,  1,      2.5,  10,   60};
  PageServer server{
      {"/metrics", "text/plain; version=0.0.4; charset=utf-8", [this] {
         return prometheus::TextSerializer().Serialize(registry.Collect());
       }}};
};

Metrics::Metrics() = default;
Metrics::~Metrics() = default;

absl::StatusOr<int> Metrics::Expose(const std::string& address) {
  families_ = std::make_unique<Families>();
  absl::StatusOr<int> port = families_->server.Listen(address);
  if (port.ok()) return port;
  return At("cannot serve metrics on " + Quote(address), port.status());
}

void Metrics::CountCall(const std::string& call, absl::StatusCode code,
                        double seconds) {
  if (families_ == nullptr) return;
  families_->calls
      .Add({{"call", call}, {"code", absl::StatusCodeToString(code)}})
      .Increment();
  if (code == absl::StatusCode::kOk)
    families_->seconds.Add({{"call", call}}, families_->buckets)
        .Observe(seconds);
}

void Metrics::CountRoute(const v1::Route& route) {
  if (families_ == nullptr || route.has_error()) return;
  const bool proven = route.proven_optimal() || route.proven_cheapest() ||
                      route.outcome() == v1::OUTCOME_INFEASIBLE;
  const std::string outcome =
      absl::AsciiStrToLower(v1::Outcome_Name(route.outcome()))
          .erase(0, sizeof "OUTCOME");
  families_->routes
      .Add({{"outcome", outcome}, {"proven", proven ? "true" : "false"}})
      .Increment();
}

void Metrics::Set(const Gauges& gauges) {
  if (families_ == nullptr) return;
  families_->store_up.Set(gauges.store_up ? 1 : 0);
  families_->jobs.Add({{"state", "queued"}})
      .Set(static_cast<double>(gauges.jobs_queued));
  families_->jobs.Add({{"state", "running"}})
      .Set(static_cast<double>(gauges.jobs_running));
  families_->waiting.Set(static_cast<double>(gauges.calls_waiting));
  families_->dropped.Increment(static_cast<double>(DroppedLogLines()) -
                               families_->dropped.Value());
}

void Metrics::SetReloaded(const std::string& files, bool successful) {
  if (families_ == nullptr) return;
  families_->reloaded.Add({{"files", files}}).Set(successful ? 1 : 0);
}

void Metrics::SetCertificateExpiry(int64_t unix_seconds) {
  if (families_ == nullptr) return;
  families_->expiry.Add({}).Set(static_cast<double>(unix_seconds));
}

void Metrics::SetPrincipals(size_t sound, size_t faulty) {
  if (families_ == nullptr) return;
  families_->principals.Add({{"state", "sound"}})
      .Set(static_cast<double>(sound));
  families_->principals.Add({{"state", "faulty"}})
      .Set(static_cast<double>(faulty));
}

}  // namespace nines
