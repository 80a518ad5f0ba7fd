// A handle on a job. Cheap to copy, and safe for any number of threads. The job
// runs on whether or not a handle exists.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "nines/connection.h"

namespace nines {

class JobHandle {
 public:
  using OnProgress = std::function<void(const v1::JobEvent&)>;

  JobHandle(std::shared_ptr<Connection> connection, std::string id)
      : connection_(std::move(connection)), id_(std::move(id)) {}

  const std::string& id() const { return id_; }

  // Blocks until the job ends, and returns it with its result or its error.
  // `on_progress` gets each event once and in order, on this thread: a broken
  // stream is taken up where it was, for as long as the retry policy can reach
  // the service. A timeout or a stop request ends the wait but not the job.
  absl::StatusOr<v1::Job> Wait(const OnProgress& on_progress = {},
                               const CallOptions& options = {}) const;
  absl::StatusOr<v1::Job> Get(const CallOptions& options = {}) const;
  // Returns the job once it has stopped, with its best result so far.
  absl::StatusOr<v1::Job> Cancel(const CallOptions& options = {}) const;

 private:
  std::shared_ptr<Connection> connection_;
  std::string id_;
};

}  // namespace nines
