// Dates as ticket systems write them.
#include "service/formats/dates.h"
#include "tests/support/service_test.h"

namespace nines::test {
namespace {

std::string InUtc(const absl::StatusOr<Moment>& moment) {
  return moment.ok()
             ? absl::FormatTime("%F %T", moment->earliest, absl::UTCTimeZone())
             : moment.status().ToString();
}

TEST(Dates, AreReadInTheUsualSpellings) {
  const DateReader reader(Value(FindTimeZone("Europe/Madrid")),
                          v1::DATE_ORDER_UNSPECIFIED);
  for (const char* text :
       {"2025-03-04T13:05:00Z",
        "2025-03-04 14:05",
        "2025-03-04T08:05:00.000-05:00",
        "2025/3/4 2:05 PM",
        "2025-03-04 18:35 +0530",
        "04.03.2025 14:05",
        "4.3.25, 14:05 Uhr",
        "4 March 2025 14:05:00 CET",
        "March 4th, 2025 at 2:05 p.m.",
        "04/Mar/25 2:05\u202FPM",
        "04-MAR-2025 13:05 UTC",
        "4. März 2025 14:05",
        "Tue, 04 Mar 2025 13:05:00 GMT",
        "Tue Mar  4 13:05:00 UTC 2025",
        "Tue Mar 4 14:05:00 2025",
        "04/Mar/2025:06:05:00 -0700",
        "2025-03-04 08:05 America/New_York",
        "2025-03-04T14:05+01:00[Europe/Paris]",
        "Tue Mar 04 2025 14:05:00 GMT+0100 (Central European Standard Time)",
        "20250304T130500Z",
        "202503041405",
        "1741093500",
        "1741093500000",
        "45720.586805556",
        "14:05 4 de marzo de 2025"}) {
    EXPECT_EQ(InUtc(reader.Read(text)), "2025-03-04 13:05:00") << text;
  }
  EXPECT_EQ(InUtc(reader.Read("2025-07-01 12:10 AM")), "2025-06-30 22:10:00");
  EXPECT_EQ(InUtc(reader.Read("2025-01-31 24:00Z")), "2025-02-01 00:00:00");
  for (const char* text :
       {"", "soon", "2025-02-29", "2025-03-04 25:00", "2025-03-04 13:05 PM",
        "2025-03-04 14:05 CST", "2025-03-04 14:05 ../../etc/passwd", "4 March",
        "2025-03-04 14:5", "31/31/2025"}) {
    EXPECT_FALSE(reader.Read(text).ok()) << text;
  }
}

TEST(Dates, OneDateSettlesTheOrderOfAll) {
  DateReader reader(absl::UTCTimeZone(), v1::DATE_ORDER_UNSPECIFIED);
  EXPECT_THAT(
      reader.Read("03/04/2025"),
      FailsWith(v1::ERROR_REASON_AMBIGUOUS_DATE, "day or its month first"));
  reader.Notice("12/25/2024 08:00");
  EXPECT_EQ(InUtc(reader.Read("03/04/2025")), "2025-03-04 00:00:00");
  reader.Notice("25/12/2024");
  EXPECT_THAT(reader.Read("03/04/2025"),
              FailsWith(v1::ERROR_REASON_INVALID_REQUEST, "one order"));
}

}  // namespace
}  // namespace nines::test
