// The named attributes of graph formats, read like the columns of our tables.
#pragma once

#include <map>
#include <set>
#include <string>

#include "service/formats/draft.h"
#include "service/formats/table.h"

namespace nines {

class AttributeReader {
 public:
  explicit AttributeReader(Draft& draft);

  absl::Status Set(v1::Node& node, const std::string& name,
                   const std::string& value);
  absl::Status Set(v1::Link& link, const std::string& name,
                   const std::string& value);

  // Counts what was skipped, drops self-loops, pairs the links that are
  // one-way, and gives each link an id of its own. `one_way` is by position;
  // empty for none.
  void Finish(const std::vector<bool>& one_way);

 private:
  struct Meaning {
    const Column* column = nullptr;
    std::string unit;
  };
  using Meanings = std::map<std::string, Meaning>;

  const Meaning& Look(const TableSchema& schema, Meanings& known,
                      const std::string& name);
  static absl::Status SetField(const Meaning& meaning, const std::string& value,
                               google::protobuf::Message& element);

  Draft& draft_;
  TableSchema nodes_;
  TableSchema links_;
  Meanings node_meanings_;
  Meanings link_meanings_;
  std::set<std::string> skipped_;
};

}  // namespace nines
