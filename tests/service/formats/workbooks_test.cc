// Workbooks as spreadsheets save them, and as we write them.
#include "tests/support/workbooks.h"
#include "absl/strings/str_replace.h"
#include "service/formats/csv_workbook.h"
#include "service/formats/export.h"
#include "service/formats/outage_log.h"
#include "service/formats/workbook/archive.h"
#include "service/formats/workbook/number_format.h"
#include "service/formats/workbook/workbook.h"
#include "tests/service/formats/reading.h"

namespace nines::test {
namespace {

using testing::AllOf;

std::string SampleFile(const std::string& name) {
  return ReadAll(SourcePath("tests/service/formats/samples/" + name));
}

// LibreOffice saved one workbook in each of the three formats.
class Plant : public testing::TestWithParam<const char*> {
 protected:
  const std::string file_ = SampleFile(std::string("plant.") + GetParam());
};
INSTANTIATE_TEST_SUITE_P(Workbooks, Plant,
                         testing::Values("xlsx", "ods", "xls"));

TEST_P(Plant, HasItsThreeTablesUnderTitlesAndMergedHeaders) {
  v1::Topology read = Value(Imported(file_));
  EXPECT_THAT(read,
              AllOf(WarnsOf("1 hidden row: 7"), WarnsOf("of totals: 8"),
                    WarnsOf("1 row above the header"), WarnsOf("\"Outages\"")));
  read.clear_import_warnings();
  EXPECT_THAT(
      read, EqualsProto(Proto{
                R"pb(
                  nodes { id: "León" latitude: 42.6 longitude: -5.57 }
                  nodes { id: "Oviedo" latitude: 43.36 longitude: -5.85 }
                  nodes { id: "007" latitude: 43 longitude: -5.5 }
                  links {
                    id: "LE-OV"
                    source: "León"
                    target: "Oviedo"
                    availability: 0.9995
                    length_km: 101.234
                    mttr_hours: 4.5
                    srlgs: "pass"
                  }
                  links {
                    id: "LE-7"
                    source: "León"
                    target: "007"
                    availability: 0.9999
                    length_km: 50.617
                    down: true
                  }
                  links {
                    id: "OV-7"
                    source: "Oviedo"
                    target: "007"
                    length_km: 60
                    srlgs: "pass"
                  }
                  srlgs { id: "pass" mtbf_hours: 87600 mttr_hours: 12 })pb"}));
}

TEST_P(Plant, HasALogWithDatesAndTimesApart) {
  v1::EstimateFiguresRequest request =
      Proto{"period_start: '2025-03-14' period_end: '2025-03-20'"};
  request.mutable_log()->set_content(file_);
  const OutageLog log =
      Value(ReadOutageLog(*Value(Snapshot::Create(Value(Imported(file_)),
                                                  Snapshot::Use::kOneRequest)),
                          request));
  ASSERT_EQ(log.tickets.size(), 1);
  // 22:00 in the header's zone, an hour ahead.
  EXPECT_EQ(log.tickets[0].start, 21);
  EXPECT_EQ(log.tickets[0].end, 25.5);
}

TEST_P(Plant, NamesAFailedFormulaOnTheSheetThatIsChosen) {
  EXPECT_THAT(Imported(file_, "options { sheets: 'draft' }"),
              IsBadFile("sheet \"Draft\", row 2, column C (\"km\"): its "
                        "formula gives #DIV/0!"));
  EXPECT_THAT(Imported(file_, "options { sheets: 'nodes=Sights' }"),
              IsBadFile("no sheet \"Sights\""));
}

TEST(Workbooks, KeepWhatAFormatSaysOfANumber) {
  const v1::Topology read =
      Value(Imported(XlsxAround(SampleFile("worksheet.xml"))));
  EXPECT_THAT(read.links(0),
              EqualsProto(Proto{R"pb(id: "L1"
                                     source: "León"
                                     target: "100000"
                                     length_km: 0.01752
                                     availability: 0.9995)pb"}));
  EXPECT_EQ(read.links(1).source(), "León");
  EXPECT_THAT(read, WarnsOf("1 hidden column: \"Length\""));
  EXPECT_EQ(Value(Imported(OdsAround(SampleFile("spreadsheet.xml"))))
                .links(1)
                .mttr_hours(),
            4.5);

  const NumberFormat date("[$-409]dd/mm/yyyy;@");
  EXPECT_EQ(date.Show(45000.5, false).text, "2023-03-15 12:00:00");
  EXPECT_EQ(date.Show(45000 - 1462, true).text, "2023-03-15");
  EXPECT_EQ(NumberFormat("[h]:mm").Show(1.5, false).text, "36:00:00");
  EXPECT_EQ(NumberFormat("0.00\"%\"").Show(99.95, false).text, "99.95 %");
  EXPECT_EQ(NumberFormat("#,##0 \"days\"").Show(3, false).text, "3 days");
  EXPECT_EQ(NumberFormat("0.0,\" km\"").Show(12500, false).text, "12.5 km");
  EXPECT_EQ(NumberFormat::BuiltIn(11).Show(20, false).text, "2E1");
}

TEST(Workbooks, RowsWithMergedEndsAreOneCable) {
  const auto read = [](const std::string& third, const std::string& above,
                       const std::string& below) {
    const auto cell = [](const std::string& text, int rows = 1) {
      return absl::StrCat("<table-cell number-rows-spanned='", rows, "'><p>",
                          text, "</p></table-cell>");
    };
    return Imported(OdsAround(
        absl::StrCat("<table><table-row>", cell("From"), cell("To"),
                     cell(third), "</table-row><table-row>", cell("a", 2),
                     cell("b", 2), cell(above), "</table-row><table-row>",
                     cell(""), cell(""), cell(below), "</table-row></table>")));
  };
  EXPECT_THAT(Value(read("Duct", "d", "e")).links(),
              testing::ElementsAre(EqualsProto(Proto{
                  R"(id: "L1" source: "a" target: "b" srlgs: ["d", "e"])"})));
  EXPECT_EQ(Value(read("km", "1", "")).links_size(), 1);
  EXPECT_EQ(Value(read("ID", "x", "y")).links_size(), 2);
  EXPECT_THAT(read("km", "1", "2"), IsBadFile("give each an id"));
}

TEST(Workbooks, NameAFormulaThatWasNeverComputed) {
  EXPECT_THAT(Imported(XlsxAround(absl::StrReplaceAll(
                  SampleFile("worksheet.xml"), {{"<v>17.520</v>", "<v/>"}}))),
              IsBadFile("without a saved result"));
}

TEST(Workbooks, ThatUnpackPastTheLimitAreRefused) {
  const auto too_large = FailsWith(v1::ERROR_REASON_LIMIT_EXCEEDED, "MiB");
  std::string claims = XlsxAround("");
  // The size of a part, where the archive's directory has it.
  claims.replace(claims.find("PK\x01\x02") + 24, 4, "\xFF\xFF\xFF\x7F");
  EXPECT_THAT(Imported(claims), too_large);
  EXPECT_THAT(
      Imported(OdsAround(
          "<table><table-row number-rows-repeated='999999'><table-cell "
          "number-columns-repeated='9999'><p>" +
          std::string(30000, 'x') + "</p></table-cell></table-row></table>")),
      too_large);
  EXPECT_THAT(Imported(Value(Pack({{"a.csv", "from,to"}}))),
              IsBadFile("not a workbook"));
}

TEST(Workbooks, ThatWeWriteHaveTextAsText) {
  const Sheet sheet = Value(ReadWorkbook(Value(CsvAsWorkbook(
      "source,unavailability\r\n'=1+1,1e-05\r\n007,\r\n", "Plan"))))[0];
  ASSERT_EQ(sheet.entries.size(), 5);
  EXPECT_EQ(sheet.entries[2].cell.text, "=1+1");
  EXPECT_EQ(sheet.entries[3].cell.kind, CellKind::kNumber);
  EXPECT_EQ(sheet.entries[4].cell.kind, CellKind::kText);

  const Proto odd = {R"pb(nodes { id: " a\001_x0041_" label: "'=<&\"" }
                          nodes { id: "N/A" }
                          srlgs { id: "[x]" }
                          links {
                            id: "1e3"
                            source: " a\001_x0041_"
                            target: "N/A"
                            srlgs: "[x]"
                            length_km: 1.234
                            capacity: 20
                          })pb"};
  const SnapshotPtr snapshot =
      Value(Snapshot::Create(odd, Snapshot::Use::kOneRequest));
  v1::Topology back = Value(
      Imported(Value(Export(*snapshot, v1::EXPORT_FORMAT_XLSX)).content()));
  back.clear_import_warnings();
  EXPECT_THAT(back, EqualsProto(odd));
}

TEST(Workbooks, OfGnpyLoadAsPublished) {
  SKIP_WITHOUT_SHARED("data/workbooks");
  const v1::Topology coronet =
      LoadTopology(SharedPath("data/workbooks/coronet_global.xlsx"));
  EXPECT_EQ(coronet.nodes_size(), 100);
  EXPECT_EQ(coronet.links_size(), 136);
  EXPECT_EQ(coronet.links(0).length_km(), 336.950933442355);
  const v1::Topology mesh =
      LoadTopology(SharedPath("data/workbooks/gnpy_mesh.xls"));
  EXPECT_EQ(mesh.nodes_size(), 11);
  EXPECT_EQ(mesh.links_size(), 12);
  EXPECT_THAT(mesh.links(0).srlgs(), testing::ElementsAre("F061"));
}

}  // namespace
}  // namespace nines::test
