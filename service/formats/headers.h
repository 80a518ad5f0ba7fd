// The one matcher of headers and attributes: what a header may mean in one kind
// of table.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "nines/v1/files.pb.h"
#include "service/formats/schema.h"

namespace nines {

struct Header {
  explicit Header(std::string_view cell);

  // In lower case, without accents, spaces or punctuation.
  std::string key;
  // What stands in brackets at its end, which the key leaves out.
  std::string unit;
  // Where in the key a word begins.
  std::vector<size_t> words;
};

struct Meaning {
  // An option has named it, by all of its text or by its key.
  static constexpr int kNamedExactly = -2;
  static constexpr int kNamed = -1;
  // Higher ranks are other spellings, the likeliest first.
  static constexpr int kOwnName = 0;

  // In the schema.
  size_t column = 0;
  int rank = kOwnName;
  std::string unit{};
  bool negated = false;
  bool guessed = false;
  // The 2 of "SRLG 2".
  int number = 0;
  // For an end: the same for "From Site" and "To Site". Zero if it has no
  // partner.
  int pair = 0;
};

class HeaderMatcher {
 public:
  HeaderMatcher(const TableSchema& schema, const v1::TableOptions& options);

  // An end may be there once for each pair that it can belong to.
  std::vector<Meaning> MeaningsOf(const std::string& cell) const;
  // The column that one of its words is a spelling of; else empty.
  std::string Resembled(const std::string& cell) const;
  bool Ignores(const std::string& cell) const;

  // The key of the option that names a column's header; else empty.
  const std::string& OptionFor(size_t column) const {
    return named_[column].option;
  }
  // The header that it names.
  const std::string& HeaderFor(size_t column) const {
    return named_[column].text;
  }
  const TableSchema& schema() const { return schema_; }

 private:
  struct Spelling {
    Meaning meaning;
    bool needs_unit = false;
  };
  struct Named {
    std::string option{};
    // Empty to read no column.
    std::string text{};
    Header header{""};
    bool negated = false;
  };

  void AddSpellings(size_t column);
  void AddUsual(const Header& header, std::vector<Meaning>& meanings) const;
  void AddEnds(const Header& header, std::vector<Meaning>& meanings) const;
  void AddNamed(const std::string& cell, const Header& header,
                std::vector<Meaning>& meanings) const;

  const TableSchema& schema_;
  const v1::TableOptions& options_;
  absl::flat_hash_map<std::string, std::vector<Spelling>> spellings_;
  // For each column.
  std::vector<Named> named_;
};

}  // namespace nines
