// What there is to say about how a call's files were read.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "nines/v1/files.pb.h"

namespace nines {

struct Notes {
  // What was assumed, joined or skipped.
  std::vector<std::string> warnings{};
  std::vector<v1::ColumnReading> columns{};
  // The keys of the options' `columns`, and the `sheets`, that were found.
  std::set<std::string> matched{};

  // Adds "`before` 3 links`after`", unless `count` is zero.
  void Warn(const std::string& before, size_t count, const std::string& noun,
            const std::string& after = "");
  // Comes after the last file. An error if an option has matched nothing, or
  // if the options are strict and there is a warning.
  absl::Status Conclude(const v1::TableOptions& options) const;

  template <class Response>
  void Explain(Response& response) const {
    response.mutable_columns()->Add(columns.begin(), columns.end());
    response.mutable_matched_options()->Add(matched.begin(), matched.end());
  }
};

}  // namespace nines
