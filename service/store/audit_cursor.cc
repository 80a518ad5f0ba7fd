#include "service/store/audit_cursor.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "service/store/audit.h"
#include "service/store/page.h"

namespace nines {
namespace {

// Keeps one call short where years of records have had no follower.
constexpr int64_t kMostInBatch = 5000;
// Of a batch's number. Two histories agree on them once in 16 million, and the
// other bits count a hundred batches a second for 170 years.
constexpr int kRandomBatchBits = 24;

struct AuditCursor {
  // Records before this time are left out.
  int64_t since = 0;
  // Of the last record passed. With no place, before every batch but after the
  // records that are in none, whose batch is zero.
  int64_t batch = 1;
  std::string place{};

  std::string Text() const {
    return absl::StrCat(since, ".", batch, ".", place);
  }
};

absl::StatusOr<AuditCursor> ParseCursor(const std::string& text) {
  AuditCursor cursor;
  if (text == "start") return cursor;
  const std::vector<std::string> parts =
      absl::StrSplit(text, absl::MaxSplits('.', 2));
  if (parts.size() == 3 && absl::SimpleAtoi(parts[0], &cursor.since) &&
      absl::SimpleAtoi(parts[1], &cursor.batch) && cursor.since >= 0 &&
      cursor.batch >= 1 && (cursor.batch == 1) == parts[2].empty() &&
      std::ranges::all_of(parts[2], absl::ascii_isxdigit)) {
    cursor.place = parts[2];
    return cursor;
  }
  return BadRequest("the cursor ", Quote(text),
                    " is neither \"start\" nor an earlier next_cursor");
}

// Leaves the cursor as it is if there is no batch.
absl::Status MoveToEnd(Transaction& transaction, AuditCursor& cursor) {
  NINES_ASSIGN_OR_RETURN(
      const Rows last,
      transaction.Query("SELECT batch, place FROM audit WHERE batch > 0 ORDER "
                        "BY batch DESC, place DESC LIMIT 1",
                        {}));
  if (!last.empty()) cursor = {cursor.since, last[0].Int(0), last[0].Text(1)};
  return absl::OkStatus();
}

// Of the oldest records that are in none. Sets `full` if it may have left some.
absl::Status MakeBatch(Transaction& transaction, bool& full) {
  NINES_RETURN_IF_ERROR(transaction.TakeTurn(Turn::kBatchingAudit));
  NINES_ASSIGN_OR_RETURN(
      const std::vector<std::string> places,
      transaction.Texts(
          "SELECT place FROM audit WHERE batch = 0 ORDER BY place LIMIT $1",
          {kMostInBatch}));
  full = std::ssize(places) == kMostInBatch;
  if (places.empty()) return absl::OkStatus();
  AuditCursor end;
  NINES_RETURN_IF_ERROR(MoveToEnd(transaction, end));
  const int64_t batch = ((end.batch >> kRandomBatchBits) + 1)
                            << kRandomBatchBits |
                        RandomToken() >> (63 - kRandomBatchBits);
  // One that was committed since the SELECT may come along, which does no harm.
  return transaction.Execute(
      "UPDATE audit SET batch = $1 WHERE batch = 0 AND place BETWEEN $2 AND $3",
      {batch, places.front(), places.back()});
}

absl::Status CheckKnown(Transaction& transaction, const AuditCursor& cursor) {
  if (cursor.place.empty()) return absl::OkStatus();
  NINES_ASSIGN_OR_RETURN(
      const int64_t batch,
      transaction.Number("SELECT batch FROM audit WHERE place = $1",
                         {cursor.place}));
  if (batch == cursor.batch) return absl::OkStatus();
  return Error(v1::ERROR_REASON_EVENTS_MISSING,
               "the cursor is from another store, or from a history that a "
               "restore or a failover has lost; go on from an earlier cursor, "
               "or from \"start\"");
}

absl::StatusOr<v1::ListAuditRecordsResponse> ReadAfter(Transaction& transaction,
                                                       AuditCursor cursor,
                                                       int64_t size) {
  NINES_RETURN_IF_ERROR(CheckKnown(transaction, cursor));
  NINES_ASSIGN_OR_RETURN(
      Rows rows,
      transaction.Query(
          "SELECT batch, place, record FROM audit WHERE (batch, place) > ($1, "
          "$2) AND place > $3 ORDER BY batch, place LIMIT $4",
          {cursor.batch, cursor.place, PlaceAt(cursor.since), size + 1}));
  v1::ListAuditRecordsResponse response;
  response.set_more(std::ssize(rows) > size);
  if (response.more()) {
    rows.pop_back();
    cursor = {cursor.since, rows.back().Int(0), rows.back().Text(1)};
  } else {
    // Past those that `since` leaves out too, so that none is looked at again.
    NINES_RETURN_IF_ERROR(MoveToEnd(transaction, cursor));
  }
  for (const Row& row : rows)
    NINES_RETURN_IF_ERROR(row.Unseal(2, *response.add_records()));
  response.set_next_cursor(cursor.Text());
  return response;
}

}  // namespace

absl::StatusOr<v1::ListAuditRecordsResponse> FollowAudit(
    Database& database, const v1::ListAuditRecordsRequest& request) {
  if (!request.page_token().empty())
    return BadRequest("give just one of cursor and page_token");
  NINES_ASSIGN_OR_RETURN(const int64_t size, PageSize(request));
  NINES_ASSIGN_OR_RETURN(const int64_t since, SinceMicros(request));
  NINES_ASSIGN_OR_RETURN(AuditCursor cursor, ParseCursor(request.cursor()));
  cursor.since = std::max(cursor.since, since);
  // A poll that finds nothing new writes nothing.
  NINES_ASSIGN_OR_RETURN(
      const Rows waiting,
      database.Peek("SELECT batch FROM audit WHERE batch = 0 LIMIT 1", {}));
  bool full = false;
  if (!waiting.empty()) {
    NINES_RETURN_IF_ERROR(database.Write([&](Transaction& transaction) {
      return MakeBatch(transaction, full);
    }));
  }
  auto response = database.Fetch([&](Transaction& transaction) {
    return ReadAfter(transaction, cursor, size);
  });
  if (response.ok() && full) response->set_more(true);
  return response;
}

}  // namespace nines
