#include "service/store/sql.h"

#include <zlib.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <random>

#include "absl/strings/escaping.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/util/time_util.h"
#include "service/base/digest.h"
#include "service/base/log.h"
#include "service/base/status.h"
#include "service/store/migrations.h"
#include "service/store/postgres.h"
#include "service/store/postgres_address.h"
#include "service/store/sqlite.h"

namespace nines {
namespace {

constexpr size_t kChecksumBytes = 4;

std::string Checksum(std::string_view bytes) {
  const uLong crc =
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  std::string checksum;
  for (size_t i = 0; i < kChecksumBytes; ++i)
    checksum += static_cast<char>(crc >> (8 * i));
  return checksum;
}

bool Passes(const Blob& blob) {
  return blob.bytes.size() >= kChecksumBytes &&
         blob.bytes.starts_with(
             Checksum(std::string_view(blob.bytes).substr(kChecksumBytes)));
}

}  // namespace

int64_t Row::Int(size_t column) const {
  const auto* value = std::get_if<int64_t>(&cells_[column]);
  return value == nullptr ? 0 : *value;
}

double Row::Real(size_t column) const {
  const auto* value = std::get_if<double>(&cells_[column]);
  return value == nullptr ? static_cast<double>(Int(column)) : *value;
}

const std::string& Row::Text(size_t column) const {
  static const std::string& empty = *new std::string;
  const auto* value = std::get_if<std::string>(&cells_[column]);
  return value == nullptr ? empty : *value;
}

absl::Status Row::Unseal(size_t column,
                         google::protobuf::MessageLite& message) const {
  const auto* blob = std::get_if<Blob>(&cells_[column]);
  if (blob != nullptr && Passes(*blob) &&
      message.ParseFromArray(
          blob->bytes.data() + kChecksumBytes,
          static_cast<int>(blob->bytes.size() - kChecksumBytes))) {
    return absl::OkStatus();
  }
  return Error(v1::ERROR_REASON_STORE_DAMAGED,
               "the store is damaged: a stored ", message.GetTypeName(),
               " fails its checksum; restore a backup");
}

bool Row::Intact() const {
  return std::ranges::all_of(cells_, [](const SqlValue& cell) {
    const auto* blob = std::get_if<Blob>(&cell);
    return blob == nullptr || blob->bytes.empty() || Passes(*blob);
  });
}

absl::StatusOr<std::vector<std::string>> Transaction::Texts(
    const std::string& sql, const std::vector<SqlValue>& parameters) {
  NINES_ASSIGN_OR_RETURN(const Rows rows, Query(sql, parameters));
  std::vector<std::string> texts;
  for (const Row& row : rows) texts.push_back(row.Text(0));
  return texts;
}

absl::StatusOr<int64_t> Transaction::Number(
    const std::string& sql, const std::vector<SqlValue>& parameters) {
  NINES_ASSIGN_OR_RETURN(const Rows rows, Query(sql, parameters));
  return rows.empty() ? 0 : rows[0].Int(0);
}

absl::StatusOr<int64_t> Transaction::Now() { return NowMicros(); }

Blob Seal(const google::protobuf::MessageLite& message) {
  const std::string body = message.SerializeAsString();
  return {Checksum(body) + body};
}

bool IsUri(const std::string& location) {
  std::error_code unknown;
  return location.find("://") != std::string::npos ||
         (LooksLikeAddress(location) &&
          !std::filesystem::is_regular_file(location, unknown));
}

absl::StatusOr<std::unique_ptr<Database>> OpenStore(const std::string& location,
                                                    std::string name) {
  return OpenStoreIf(nullptr, location, std::move(name));
}

absl::StatusOr<std::unique_ptr<Database>> OpenStoreIf(
    const Database::Work& check, const std::string& location,
    std::string name) {
  const bool postgres = IsUri(location);
  if (postgres) {
    NINES_ASSIGN_OR_RETURN(name, DescribePostgres(location));
  } else if (LooksLikeAddress(location)) {
    // Its name may hold a password.
    name = "the SQLite file that is named like a PostgreSQL address";
    Log(LogLevel::kWarning, "the store is " + name);
  }
  if (name.empty()) name = location;
  auto database = postgres ? OpenPostgres(location) : OpenSqlite(location);
  NINES_RETURN_IF_ERROR(At(name, database.status()));
  if (check) NINES_RETURN_IF_ERROR(At(name, (*database)->Read(check)));
  NINES_RETURN_IF_ERROR(At(name, Migrate(**database)));
  (*database)->KeepToFormat();
  return database;
}

int64_t RandomToken() {
  thread_local std::mt19937_64 engine = [] {
    std::random_device device;
    std::seed_seq seeds = {device(), device(), device(), device()};
    return std::mt19937_64(seeds);
  }();
  return static_cast<int64_t>(engine() >> 1 | 1);
}

std::string PlaceAt(int64_t micros) {
  return absl::StrCat(absl::Dec(micros, absl::kZeroPad20));
}

std::string Fingerprint(const google::protobuf::MessageLite& request) {
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream stream(&bytes);
    google::protobuf::io::CodedOutputStream coded(&stream);
    // Or the entries of a map would come in any order.
    coded.SetSerializationDeterministic(true);
    request.SerializeToCodedStream(&coded);
  }
  return absl::BytesToHexString(Digest(bytes));
}

google::protobuf::Timestamp ToTimestamp(int64_t micros) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(micros);
}

bool IsStorable(const google::protobuf::Timestamp& time) {
  return time.seconds() >= 0 &&
         time.seconds() <=
             google::protobuf::util::TimeUtil::kTimestampMaxSeconds &&
         time.nanos() >= 0 && time.nanos() < 1'000'000'000;
}

int64_t ToMicros(const google::protobuf::Timestamp& time) {
  return google::protobuf::util::TimeUtil::TimestampToMicroseconds(time);
}

int64_t NowMicros() {
  return std::chrono::duration_cast<std::chrono::microseconds>(
             std::chrono::system_clock::now().time_since_epoch())
      .count();
}

}  // namespace nines
