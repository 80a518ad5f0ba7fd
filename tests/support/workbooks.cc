#include "tests/support/workbooks.h"

#include "service/formats/workbook/archive.h"

namespace nines::test {
namespace {

void PutNumber(std::string& bytes, size_t at, uint64_t number,
               size_t size = 4) {
  for (size_t i = 0; i < size; ++i)
    bytes[at + i] = static_cast<char>(number >> (8 * i));
}

}  // namespace

std::string XlsxAround(const std::string& worksheet,
                       const std::string& properties) {
  return Pack({{"xl/workbook.xml",
                "<workbook><workbookPr " + properties +
                    "/><sheets><sheet name='S' r:id='1'/></sheets></workbook>"},
               {"xl/_rels/workbook.xml.rels",
                "<Relationships><Relationship Id='1' Target='s.xml'/>"
                "<Relationship Id='2' Type='x/styles' "
                "Target='/f.xml'/></Relationships>"},
               {"f.xml",
                "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='0.0\" "
                "m\"'/></numFmts><cellXfs><xf/>"
                "<xf numFmtId='10'/><xf numFmtId='22'/><xf "
                "numFmtId='164'/></cellXfs></styleSheet>"},
               {"xl/s.xml", "<worksheet>" + worksheet + "</worksheet>"}})
      .value();
}

std::string OdsAround(const std::string& tables) {
  return Pack(
             {{"content.xml", "<document-content><body><spreadsheet>" + tables +
                                  "</spreadsheet></body></document-content>"}})
      .value();
}

// Sectors of 4,096 bytes: the header, the directory, the table, and the stream.
std::string XlsAround(std::string records) {
  constexpr size_t kSector = 4096;
  constexpr uint64_t kEndOfChain = 0xFFFFFFFE;
  const size_t count = records.size() / kSector + 1;
  const size_t tables = count / 1000 + 1;
  records.resize(count * kSector);
  std::string file(2 * kSector, 0);
  file.replace(0, 4, "\xD0\xCF\x11\xE0");
  file.replace(60, 452, 452, '\xFF');
  file.append(tables * kSector, '\xFF');
  PutNumber(file, 30, 12, 2);
  for (size_t i = 0; i < tables; ++i) PutNumber(file, 76 + 4 * i, 1 + i);
  // The root's child is the next entry.
  PutNumber(file, kSector + 76, 1);
  const size_t entry = kSector + 128;
  const std::string name = "Workbook";
  for (size_t i = 0; i < name.size(); ++i) file[entry + 2 * i] = name[i];
  PutNumber(file, entry + 64, 2 * name.size() + 2, 2);
  PutNumber(file, entry + 116, 1 + tables);
  PutNumber(file, entry + 120, records.size());
  for (size_t i = 1; i <= count; ++i)
    PutNumber(file, 2 * kSector + 4 * (tables + i),
              i == count ? kEndOfChain : tables + i + 1);
  return file + records;
}

}  // namespace nines::test
