// Reading files that a test writes out, for the tests of the readers.
#pragma once

#include "service/formats/import.h"
#include "tests/support/service_test.h"

namespace nines::test {

// `more` is the rest of an ImportTopologyRequest, as text.
inline absl::StatusOr<v1::Topology> Imported(const std::string& content,
                                             const std::string& more = "") {
  v1::ImportTopologyRequest request = Proto{more};
  request.mutable_file()->set_name("f");
  request.mutable_file()->set_content(content);
  const auto response = Import(request);
  if (!response.ok()) return response.status();
  return response->topology();
}

inline v1::Link FirstLink(const std::string& content,
                          const std::string& more = "") {
  return Value(Imported(content, more)).links(0);
}

inline std::string Mapping(const std::string& key, const std::string& header) {
  return absl::StrCat("options { columns { key: '", key, "' value: '", header,
                      "' } }");
}

// Of a topology.
inline auto WarnsOf(const std::string& words) {
  return testing::Property(&v1::Topology::import_warnings,
                           testing::Contains(testing::HasSubstr(words)));
}

inline auto IsBadFile(const std::string& words) {
  return FailsWith(v1::ERROR_REASON_INVALID_FILE, words);
}

}  // namespace nines::test
