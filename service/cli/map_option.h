// The option --html, which writes a command's answer as a map.
#pragma once

#include <string>

#include "service/cli/session.h"
#include "service/web/map_page.h"

namespace nines {

class MapOption {
 public:
  void Add(Command& command) {
    command.Text("--html", "FILE", "Also draw the answer on a map, in one page",
                 path_);
  }
  bool wanted() const { return !path_.empty(); }

  // Does nothing unless wanted. `answer` is on that revision of the session's
  // network.
  template <class Answer>
  absl::Status Write(Session& session, uint32_t revision,
                     const Answer& answer) const {
    return wanted() ? WritePage(session, revision, MapOf(answer))
                    : absl::OkStatus();
  }

 private:
  absl::Status WritePage(Session& session, uint32_t revision,
                         const MapContent& content) const;

  std::string path_;
};

}  // namespace nines
