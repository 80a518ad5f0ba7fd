#include "service/base/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "absl/strings/ascii.h"
#include "service/base/log.h"
#include "service/base/status.h"

namespace nines {

struct Metrics::Families {
  explicit Families(const std::string& address) : exposer(address) {
    exposer.RegisterCollectable(registry);
  }

  template <class Kind>
  prometheus::Family<Kind>& Add(prometheus::detail::Builder<Kind> builder,
                                const char* name, const char* help) {
    return builder.Name(name).Help(help).Register(*registry);
  }

  std::shared_ptr<prometheus::Registry> registry =
      std::make_shared<prometheus::Registry>();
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
  const prometheus::Histogram::BucketBoundaries buckets = {
      1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025,
      0.05, 0.1,    0.25, 0.5,  1,      2.5,  10,   60};
  prometheus::Exposer exposer;
};

Metrics::Metrics() = default;
Metrics::~Metrics() = default;

absl::StatusOr<int> Metrics::Expose(const std::string& address) try {
  families_ = std::make_unique<Families>(address);
  return families_->exposer.GetListeningPorts().at(0);
} catch (const std::exception&) {
  return absl::UnavailableError("cannot serve metrics on " + Quote(address) +
                                "; is the port in use?");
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

}  // namespace nines
