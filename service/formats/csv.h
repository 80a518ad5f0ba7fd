// The syntax of separated values: RFC 4180, with any separator.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace nines {

class CsvReader {
 public:
  CsvReader(std::string_view text, std::string separator)
      : rest_(text), separator_(std::move(separator)) {}

  // The next record's cells, unquoted and trimmed. False at the end, and at a
  // quote that is never closed.
  bool Next(std::vector<std::string>& cells);
  // Where that record began.
  int line() const { return line_; }
  bool unclosed_quote() const { return unclosed_quote_; }
  // Whether a cell may stand in single quotes too.
  void set_single_quotes(bool allowed) { single_quotes_ = allowed; }

 private:
  bool ReadQuoted(std::string& cell);
  void ReadSingleQuoted(std::string& cell);

  std::string_view rest_;
  std::string separator_;
  int line_ = 0;
  int next_line_ = 1;
  bool unclosed_quote_ = false;
  bool single_quotes_ = false;
};

// Users' text as a cell. Text that a spreadsheet would run as a formula gets an
// apostrophe in front, which CsvReader takes off again.
std::string CsvText(std::string_view text);

// Without that apostrophe.
std::string_view Unguarded(std::string_view text);

// Several names in one cell, with semicolons between them.
std::string CsvList(const std::vector<std::string>& names);
// Names as a record of their own, which SplitNames and ReadList read back
// whatever they hold.
std::string JoinNames(const std::vector<std::string>& names);
// The names in a cell, between semicolons, commas, bars or line ends.
std::vector<std::string> SplitNames(const std::string& cell);

}  // namespace nines
