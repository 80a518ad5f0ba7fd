// When a ticket began and ended, however its log says so.
#include "service/formats/outage_log.h"

#include "tests/service/formats/reading.h"

namespace nines::test {
namespace {

absl::StatusOr<OutageLog> LogOf(const std::string& table) {
  v1::EstimateFiguresRequest request =
      Proto{"period_start: '2025-03-04' period_end: '2025-12-31'"};
  request.mutable_log()->set_content(table);
  return ReadOutageLog(
      *Value(Snapshot::Create(Value(Imported("id,from,to\nl,a,b\n")),
                              Snapshot::Use::kOneRequest)),
      request);
}

TEST(OutageLogs, AllSayFromTenAtNightForFourHours) {
  for (const char* table :
       {"Link,Start date,Start time,End date,End "
        "time\nl,2025-03-04,22:00,2025-03-05,02:00\n",
        "Link,Date,From,To\nl,2025-03-04,10:00 PM,02:00\n",
        "Enlace;Fecha inicio;Hora inicio;Duración "
        "(min)\nl;04.03.2025;22:00;240:00\n",
        "Link,Start (UTC+2),End (UTC)\nl,2025-03-05 00:00,2025-03-05 02:00\n",
        "Link,Start,End,Zone\nl,2025-03-04 23:00,2025-03-05 "
        "03:00,Europe/Madrid\n",
        "Link,Start (dd/mm/yyyy),End,Duration (h)\nl,04/03/2025 22:00,,4\n",
        "Link,Opened,Closed,Outage duration\nl,2025-03-04 22:00,2025-03-11 "
        "09:00,4h 0m\n"}) {
    const absl::StatusOr<OutageLog> log = LogOf(table);
    ASSERT_TRUE(log.ok()) << table << log.status();
    EXPECT_EQ(log->tickets.at(0).start, 22) << table;
    EXPECT_EQ(log->tickets.at(0).end, 26) << table;
  }
}

TEST(OutageLogs, NameADurationThatDisagreesButNotOneThatIsRounded) {
  const std::string head =
      "Link,Start (UTC),End,Duration (h)\nl,2025-03-04 09:00,2025-03-04 10:28,";
  EXPECT_THAT(Value(LogOf(head + "1.5\n")).warnings, testing::IsEmpty());
  EXPECT_THAT(
      Value(
          LogOf("Link,Start (UTC),End\nl,2025-03-04 09:00,9999-12-31 00:00\n"))
          .warnings,
      testing::ElementsAre(testing::HasSubstr("without an end")));
  EXPECT_THAT(Value(LogOf(head + "0.5\n")).warnings,
              testing::ElementsAre(testing::HasSubstr("disagrees")));
  EXPECT_THAT(LogOf("Link,Start date,Start time,End date,End "
                    "time\nl,2025-03-04,09:00,,10:00\n"),
              IsBadFile("not a date"));
}

}  // namespace
}  // namespace nines::test
