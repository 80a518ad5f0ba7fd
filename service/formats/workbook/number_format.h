// A spreadsheet keeps a date, a percentage or a length as a bare number, and
// only the cell's format says which it is.
#pragma once

#include <string>
#include <string_view>

#include "service/formats/workbook/sheet.h"

namespace nines {

class NumberFormat {
 public:
  NumberFormat() = default;
  // From a code such as 0.00% or dd/mm/yyyy.
  explicit NumberFormat(std::string_view code);
  // One of those that .xlsx and .xls files use without defining them.
  static NumberFormat BuiltIn(int id);

  // With all its digits, however few are shown. Dates are in ISO 8601.
  SheetCell Show(double value, bool days_from_1904) const;

 private:
  bool percent_ = false;
  bool date_ = false;
  bool clock_ = false;
  bool elapsed_ = false;
  bool scientific_ = false;
  // Where a code such as 0000 adds leading zeros.
  size_t digits_ = 0;
  std::string unit_;
  // What is shown as one of that unit.
  double unit_size_ = 1;
};

// "99.95%" for 0.9995.
SheetCell PercentCell(double value);
// "26:30:00".
SheetCell ElapsedCell(double seconds);

}  // namespace nines
