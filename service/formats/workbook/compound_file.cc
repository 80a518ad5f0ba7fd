#include "service/formats/workbook/compound_file.h"

#include <vector>

#include "absl/strings/ascii.h"
#include "service/base/status.h"

namespace nines {
namespace {

constexpr size_t kHeaderBytes = 512;
constexpr size_t kEntryBytes = 128;
constexpr size_t kSmallSectorBytes = 64;
// Numbers from here on end a chain, or mark a sector as free.
constexpr uint64_t kNoSector = 0xFFFFFFFA;

// Offsets in the header.
constexpr size_t kSectorShift = 30;
constexpr size_t kFirstOfDirectory = 48;
constexpr size_t kSmallStreamLimit = 56;
constexpr size_t kFirstOfSmallTable = 60;
constexpr size_t kFirstOfTableList = 68;
constexpr size_t kTableList = 76;

// Offsets in an entry of the directory, whose entries form trees.
constexpr size_t kNameBytes = 64;
constexpr size_t kLeft = 68;
constexpr size_t kRight = 72;
constexpr size_t kChild = 76;
constexpr size_t kFirstSector = 116;
constexpr size_t kStreamBytes = 120;

absl::Status DamagedFile() {
  return BadFile("it is a damaged workbook; is the file cut short?");
}

struct Sectors {
  std::string_view bytes;
  size_t size;
  // For each sector, the number of the next.
  std::string table{};

  std::string_view operator[](uint64_t sector) const {
    return bytes.substr(std::min<uint64_t>(bytes.size(), sector * size), size);
  }

  absl::StatusOr<std::string> Chain(uint64_t sector) const {
    std::string chain;
    for (; sector < kNoSector; sector = LittleEndian(table, 4 * sector, 4)) {
      // One that is longer than the file goes round in a circle.
      if ((*this)[sector].empty() || chain.size() > bytes.size())
        return DamagedFile();
      chain += (*this)[sector];
    }
    return chain;
  }
};

// The header lists the table's first sectors, and a chain of its own the rest.
absl::Status ReadSectorTable(std::string_view header, Sectors& sectors) {
  std::string list(header.substr(kTableList));
  for (uint64_t next = LittleEndian(header, kFirstOfTableList, 4);
       next < kNoSector;
       next = LittleEndian(sectors[next], sectors.size - 4, 4)) {
    if (sectors[next].size() < sectors.size ||
        list.size() > sectors.bytes.size())
      return DamagedFile();
    list += sectors[next].substr(0, sectors.size - 4);
  }
  for (size_t at = 0; at < list.size(); at += 4) {
    const uint64_t sector = LittleEndian(list, at, 4);
    if (sector >= kNoSector) continue;
    if (sectors[sector].empty() || sectors.table.size() > sectors.bytes.size())
      return DamagedFile();
    sectors.table += sectors[sector];
  }
  return absl::OkStatus();
}

// Among the root's children, since an embedded workbook has the same name.
std::string_view FindEntry(std::string_view directory, std::string_view name) {
  const size_t count = directory.size() / kEntryBytes;
  std::vector<uint64_t> open = {LittleEndian(directory, kChild, 4)};
  for (size_t seen = 0; !open.empty() && seen < count;) {
    const uint64_t index = open.back();
    open.pop_back();
    if (index >= count) continue;
    ++seen;
    const std::string_view entry =
        directory.substr(index * kEntryBytes, kEntryBytes);
    std::string own;
    // In UTF-16, with a zero at the end.
    for (size_t at = 0;
         at + 2 <
         std::min<size_t>(kNameBytes, LittleEndian(entry, kNameBytes, 2));
         at += 2)
      own += absl::ascii_tolower(entry[at]);
    if (own == name) return entry;
    open.insert(open.end(), {LittleEndian(entry, kLeft, 4),
                             LittleEndian(entry, kRight, 4)});
  }
  return {};
}

}  // namespace

absl::StatusOr<std::optional<std::string>> ReadCompoundStream(
    std::string_view file, std::string_view name) {
  const uint64_t shift = LittleEndian(file, kSectorShift, 2);
  if ((shift != 9 && shift != 12) || file.size() < (size_t{1} << shift))
    return DamagedFile();
  Sectors sectors = {file.substr(size_t{1} << shift), size_t{1} << shift};
  NINES_RETURN_IF_ERROR(ReadSectorTable(file.substr(0, kHeaderBytes), sectors));
  NINES_ASSIGN_OR_RETURN(
      const std::string directory,
      sectors.Chain(LittleEndian(file, kFirstOfDirectory, 4)));
  const std::string_view entry = FindEntry(directory, name);
  if (entry.empty()) return std::nullopt;
  const uint64_t size = LittleEndian(entry, kStreamBytes, 4);
  // Small streams lie within the root's own.
  std::string within_root;
  if (size < LittleEndian(file, kSmallStreamLimit, 4)) {
    NINES_ASSIGN_OR_RETURN(
        within_root, sectors.Chain(LittleEndian(directory, kFirstSector, 4)));
    NINES_ASSIGN_OR_RETURN(
        std::string table,
        sectors.Chain(LittleEndian(file, kFirstOfSmallTable, 4)));
    sectors = {within_root, kSmallSectorBytes, std::move(table)};
  }
  NINES_ASSIGN_OR_RETURN(std::string stream,
                         sectors.Chain(LittleEndian(entry, kFirstSector, 4)));
  if (stream.size() < size) return DamagedFile();
  stream.resize(size);
  return stream;
}

}  // namespace nines
