// Quantities, blanks and lists, cell by cell.
#include "service/formats/quantities.h"

#include "service/formats/csv.h"
#include "service/formats/lists.h"
#include "tests/service/formats/reading.h"

namespace nines::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Quantities, AnglesHaveMinutesAndHemispheres) {
  const auto longitude = [](const char* text) {
    return ParseQuantity(text, Quantity::kDegrees, {}, "EW");
  };
  for (const char* text : {"3°42'18\"W", "W 3° 42.3'", "3:42:18 w",
                           "-3º 42′ 18″", "3,705 W", "-3.705"})
    EXPECT_NEAR(Value(longitude(text)), -3.705, 1e-12) << text;
  EXPECT_NEAR(Value(longitude("-0°30'")), -0.5, 1e-12);
  for (const char* text :
       {"3°61'", "3.5°10'", "3 N", "3 O", "-3 W", "W", "1 2 3 4"})
    EXPECT_FALSE(longitude(text).ok()) << text;
}

TEST(Quantities, DurationsFollowTheirUnit) {
  const auto hours = [](const char* text, const char* unit) {
    return ParseQuantity(text, Quantity::kHours, {unit});
  };
  EXPECT_DOUBLE_EQ(Value(hours("45:00", "min")), 0.75);
  EXPECT_DOUBLE_EQ(Value(hours("45:00", "")), 45);
  EXPECT_DOUBLE_EQ(Value(hours("1d 2h 30m", "")), 26.5);
  EXPECT_DOUBLE_EQ(Value(hours("2000", "FIT")), 500'000);
  EXPECT_FALSE(hours("45:00:00", "min").ok());
  EXPECT_FALSE(hours("1:30", "days").ok());
}

TEST(Quantities, RatesKeepTheirUnit) {
  const auto read = [](const char* text) {
    const Rate rate = Value(ParseRate(text, {}));
    return absl::StrCat(rate.amount, "|", rate.unit);
  };
  EXPECT_EQ(read("10G"), "10|G");
  EXPECT_EQ(read("2 x 2,5 Gbps"), "5|Gbps");
  EXPECT_EQ(read("STM-16"), "1|STM-16");
  EXPECT_EQ(read("63 E1"), "63|E1");
  EXPECT_EQ(read("2xE1"), "2|E1");
  EXPECT_EQ(read("1E3"), "1000|");
  EXPECT_THAT(ParseRate("2E1", {}),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "20 or 2xE1"));
}

TEST(Lists, AreReadAsProgramsWriteThem) {
  for (const char* text : {"a;b c", "['a', 'b c']", R"(["a","b c",null])",
                           "{a,b c}", "('a', 'b c')", "['a' 'b c']",
                           "a; N/A; b c", "_networkx_list_start;a;b c"})
    EXPECT_THAT(Value(ReadList(text)), ElementsAre("a", "b c")) << text;
  EXPECT_THAT(Value(ReadList(R"(["K\u00f6ln", 'it\'s'])")),
              ElementsAre("Köln", "it's"));
  EXPECT_THAT(Value(ReadList("(old) duct (2)")), ElementsAre("(old) duct (2)"));
  EXPECT_THAT(Value(ReadList("Bridge (A1, km 3), x")),
              ElementsAre("Bridge (A1, km 3)", "x"));
  for (const char* text :
       {"[]", "N/A", "NA", "keine", "-", "None", "nan", "set()"})
    EXPECT_THAT(Value(ReadList(text)), IsEmpty()) << text;
  for (const char* text : {"[{'id': 'a'}]", "[['a']]", "['a]", "{'id': 3}"})
    EXPECT_FALSE(ReadList(text).ok()) << text;
}

TEST(Lists, ThatWeWriteComeBackWhateverTheyHold) {
  for (const std::vector<std::string>& names :
       {std::vector<std::string>{"None"},
        {"[a]"},
        {"[a", "b]"},
        {"-", "N/A", "x"},
        {"'a'"}})
    EXPECT_EQ(Value(ReadList(JoinNames(names))), names) << JoinNames(names);
}

}  // namespace
}  // namespace nines::test
