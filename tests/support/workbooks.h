// Workbooks made from their inner parts, so that tests can say what is in them.
#pragma once

#include <string>

namespace nines::test {

// `worksheet` is what stands within that element. Styles 1 to 3 are per cent, a
// date and a length in metres. `properties` are those of the workbook.
std::string XlsxAround(const std::string& worksheet,
                       const std::string& properties = "");
// `tables` are the elements `table:table`.
std::string OdsAround(const std::string& tables);
// BIFF8 records, in a compound file.
std::string XlsAround(std::string records);

}  // namespace nines::test
