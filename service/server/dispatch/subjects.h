// The state that the subjects keep on one store.
#pragma once

#include "service/base/call.h"
#include "service/circuits/ledger.h"
#include "service/jobs/job_queue.h"
#include "service/server/dispatch/job_kinds.h"

namespace nines {

class Subjects {
 public:
  Subjects(Database& database, Metrics& metrics, const JobOptions& jobs)
      : catalog_(database),
        ledger_(database, catalog_),
        jobs_(database, catalog_, ledger_, AllJobKinds(), jobs),
        backend_{database, metrics, catalog_, ledger_, ledger_, jobs_} {}

  // Begins to run the stored jobs.
  absl::Status Open() { return jobs_.Open(); }
  const Backend& backend() const { return backend_; }

 private:
  Catalog catalog_;
  Ledger ledger_;
  JobQueue jobs_;
  const Backend backend_;
};

}  // namespace nines
