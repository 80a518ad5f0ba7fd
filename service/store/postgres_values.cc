#include "service/store/postgres_values.h"

#include <endian.h>

#include <bit>
#include <cstring>

#include "absl/strings/str_replace.h"

namespace nines {
namespace {

constexpr Oid kBytea = 17;
constexpr Oid kInt8 = 20;
constexpr Oid kText = 25;
constexpr Oid kFloat8 = 701;

std::string BigEndian(uint64_t bits) {
  bits = htobe64(bits);
  return {reinterpret_cast<const char*>(&bits), sizeof bits};
}

// PostgreSQL's text cannot hold a zero byte, which an id may. This keeps order.
std::string Escaped(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{absl::string_view("\0", 1), "\1\1"}, {"\1", "\1\2"}});
}

std::string Unescaped(absl::string_view text) {
  return absl::StrReplaceAll(
      text, {{"\1\1", absl::string_view("\0", 1)}, {"\1\2", "\1"}});
}

SqlValue ReadCell(const PGresult* result, int row, int column) {
  if (PQgetisnull(result, row, column) != 0) return int64_t{0};
  const absl::string_view bytes(PQgetvalue(result, row, column),
                                PQgetlength(result, row, column));
  const Oid type = PQftype(result, column);
  if (type == kBytea) return Blob{std::string(bytes)};
  if (type != kInt8 && type != kFloat8) return Unescaped(bytes);
  uint64_t bits = 0;
  std::memcpy(&bits, bytes.data(), sizeof bits);
  bits = be64toh(bits);
  return type == kInt8 ? SqlValue(static_cast<int64_t>(bits))
                       : SqlValue(std::bit_cast<double>(bits));
}

}  // namespace

PostgresParameters::PostgresParameters(const std::vector<SqlValue>& given)
    : encoded(given.size()), binary(given.size(), 1) {
  for (size_t i = 0; i < given.size(); ++i) {
    const std::string* bytes = &encoded[i];
    if (const auto* whole = std::get_if<int64_t>(&given[i])) {
      types.push_back(kInt8);
      encoded[i] = BigEndian(*whole);
    } else if (const auto* real = std::get_if<double>(&given[i])) {
      types.push_back(kFloat8);
      encoded[i] = BigEndian(std::bit_cast<uint64_t>(*real));
    } else if (const auto* text = std::get_if<std::string>(&given[i])) {
      types.push_back(kText);
      encoded[i] = Escaped(*text);
    } else {
      types.push_back(kBytea);
      bytes = &std::get<Blob>(given[i]).bytes;
    }
    values.push_back(bytes->data());
    lengths.push_back(static_cast<int>(bytes->size()));
  }
}

Rows ReadRows(const PGresult* result) {
  Rows rows;
  for (int row = 0; row < PQntuples(result); ++row) {
    std::vector<SqlValue> cells(PQnfields(result));
    for (size_t column = 0; column < cells.size(); ++column)
      cells[column] = ReadCell(result, row, static_cast<int>(column));
    rows.emplace_back(std::move(cells));
  }
  return rows;
}

}  // namespace nines
