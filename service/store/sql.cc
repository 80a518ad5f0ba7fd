#include "service/store/sql.h"

#include <openssl/sha.h>
#include <zlib.h>

#include <chrono>

#include "absl/strings/escaping.h"
#include "google/protobuf/util/time_util.h"
#include "service/model/status.h"
#include "service/store/migrations.h"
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
  if (blob != nullptr && blob->bytes.size() >= kChecksumBytes) {
    const std::string_view body =
        std::string_view(blob->bytes).substr(kChecksumBytes);
    if (blob->bytes.starts_with(Checksum(body)) &&
        message.ParseFromArray(body.data(), static_cast<int>(body.size()))) {
      return absl::OkStatus();
    }
  }
  return Error(v1::ERROR_REASON_STORE_DAMAGED,
               "the store is damaged: a stored ", message.GetTypeName(),
               " fails its checksum; restore a backup");
}

Blob Seal(const google::protobuf::MessageLite& message) {
  const std::string body = message.SerializeAsString();
  return {Checksum(body) + body};
}

absl::StatusOr<std::unique_ptr<Database>> OpenStore(
    const std::string& location) {
  NINES_ASSIGN_OR_RETURN(std::unique_ptr<Database> database,
                         OpenSqlite(location));
  NINES_RETURN_IF_ERROR(At(location, Migrate(*database)));
  return database;
}

std::string Fingerprint(const google::protobuf::MessageLite& request) {
  const std::string bytes = request.SerializeAsString();
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(),
         reinterpret_cast<uint8_t*>(digest.data()));
  return absl::BytesToHexString(digest);
}

google::protobuf::Timestamp ToTimestamp(int64_t micros) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(micros);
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
