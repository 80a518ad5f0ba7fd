#include "service/store/batch.h"

#include <algorithm>
#include <bit>
#include <iterator>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "service/base/status.h"

namespace nines {
namespace {

// Each length of a statement stays prepared, so only powers of two are used.
constexpr size_t kMostAtOnce = 128;

absl::Status AppendRows(absl::StatusOr<Rows> more, Rows& rows) {
  if (more.ok()) std::ranges::move(*more, std::back_inserter(rows));
  return more.status();
}

// Without fresh statistics, as within a large adoption, PostgreSQL reads all of
// a topology's rows to find a list of keys. A subquery for each key leaves it
// just the index.
std::string KeyByKey(const std::string& sql, const std::string& list) {
  const size_t where = sql.find(" WHERE ");
  const std::string head = sql.substr(0, where);
  const auto each = [&](const std::string& select) {
    return absl::StrCat(
        "SELECT found.* FROM (SELECT DISTINCT unnest(ARRAY[",
        list.substr(1, list.size() - 2), "]) AS key) AS keys, LATERAL (",
        select,
        absl::StrReplaceAll(sql.substr(where), {{"IN (*)", "= keys.key"}}),
        " OFFSET 0) AS found");
  };
  if (head.starts_with("SELECT")) return each(head);
  const std::vector<std::string> words = absl::StrSplit(head, ' ');
  const std::string& table = words[words[0] == "DELETE" ? 2 : 1];
  return head + " WHERE ctid = ANY (ARRAY (" +
         each("SELECT ctid FROM " + table) + "))";
}

}  // namespace

std::string Placeholders(size_t first, size_t count) {
  std::string text = "(";
  for (size_t i = 0; i < count; ++i)
    absl::StrAppend(&text, i == 0 ? "$" : ", $", first + i);
  return text + ")";
}

absl::StatusOr<Rows> InsertRows(Transaction& transaction,
                                const std::string& table, size_t width,
                                std::vector<SqlValue> values,
                                const std::string& ending) {
  Rows rows;
  std::string sql;
  size_t count = 0;
  for (auto next = values.begin(); next != values.end();) {
    const size_t fitting =
        std::bit_floor(std::min(kMostAtOnce, (values.end() - next) / width));
    if (std::exchange(count, fitting) != fitting) {
      sql = "INSERT INTO " + table + " VALUES ";
      for (size_t row = 0; row < count; ++row)
        absl::StrAppend(&sql, row == 0 ? "" : ", ",
                        Placeholders(1 + row * width, width));
      absl::StrAppend(&sql, " ", ending);
    }
    const auto end = next + static_cast<ptrdiff_t>(count * width);
    NINES_RETURN_IF_ERROR(AppendRows(
        transaction.Query(sql,
                          {std::move_iterator(next), std::move_iterator(end)}),
        rows));
    next = end;
  }
  return rows;
}

absl::StatusOr<Rows> QueryKeys(Transaction& transaction, const std::string& sql,
                               const std::vector<SqlValue>& parameters,
                               std::span<const std::string> keys) {
  Rows rows;
  while (!keys.empty()) {
    const size_t count = std::min(kMostAtOnce, keys.size());
    std::vector<SqlValue> all = parameters;
    all.insert(all.end(), keys.begin(),
               keys.begin() + static_cast<ptrdiff_t>(count));
    // A key that stands twice in one list does no harm.
    all.resize(parameters.size() + std::bit_ceil(count), keys[0]);
    const std::string list =
        Placeholders(1 + parameters.size(), std::bit_ceil(count));
    NINES_RETURN_IF_ERROR(AppendRows(
        transaction.Query(transaction.dialect().key_by_key
                              ? KeyByKey(sql, list)
                              : absl::StrReplaceAll(sql, {{"(*)", list}}),
                          all),
        rows));
    keys = keys.subspan(count);
  }
  return rows;
}

}  // namespace nines
