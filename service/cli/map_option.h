// The option --html, which writes a command's answer as a map.
#pragma once

#include <string>

#include "service/cli/session.h"

namespace nines {

class MapOption {
 public:
  void Add(Command& command) {
    command.Text("--html", "FILE", "Also draw the answer on a map, in one page",
                 path_);
  }
  bool wanted() const { return !path_.empty(); }

  // These do nothing unless wanted. What the request holds is on that revision
  // of the session's network.
  absl::Status Write(Session& session, uint32_t revision,
                     v1::DrawMapRequest request = {}) const;
  absl::Status Write(Session& session, const v1::Job& job) const {
    v1::DrawMapRequest request;
    request.set_job(job.id());
    return Write(session, job.revision(), request);
  }

 private:
  std::string path_;
};

}  // namespace nines
