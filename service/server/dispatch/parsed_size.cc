#include "service/server/dispatch/parsed_size.h"

#include <map>
#include <string>
#include <vector>

#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/message.h"

namespace nines {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

// The low three bits of a field's tag.
enum class Wire { kVarint, kFixed64, kDelimited, kGroup, kGroupEnd, kFixed32 };

// A list doubles when it is full, and the arena keeps the earlier copies.
constexpr int64_t kListGrowth = 4;
constexpr int64_t kListEntryBytes = kListGrowth * int64_t{sizeof(void*)};
// With the arena's note to destroy it.
constexpr int64_t kStringBytes = sizeof(std::string) + 16;
// A longer text is a block on the heap, of at least twice that size.
constexpr int64_t kLongestInlineText = 15;
constexpr int64_t kHeapBlockBytes = 32;
// The parser sets aside no more for a text, and then doubles it.
constexpr int64_t kLongestReservedText = 50'000'000;
// A node of a map, without its texts; or a field that the schema lacks.
constexpr int64_t kLooseEntryBytes = 96;
// The parser refuses more.
constexpr int kDeepestMessage = 100;

struct Layout;

struct FieldLayout {
  // As the schema has it. None for a number that it does not have.
  std::optional<Wire> wire{};
  int64_t bytes = 0;
  // Of a list of numbers, which may come packed.
  bool packable = false;
  const Layout* message = nullptr;
};

// By the fields' numbers.
struct Layout {
  std::vector<FieldLayout> fields;
};

Wire WireOf(const FieldDescriptor& field) {
  using Field = FieldDescriptor;
  const Field::Type type = field.type();
  if (type == Field::TYPE_MESSAGE || type == Field::TYPE_STRING ||
      type == Field::TYPE_BYTES)
    return Wire::kDelimited;
  if (type == Field::TYPE_DOUBLE || type == Field::TYPE_FIXED64 ||
      type == Field::TYPE_SFIXED64)
    return Wire::kFixed64;
  if (type == Field::TYPE_FLOAT || type == Field::TYPE_FIXED32 ||
      type == Field::TYPE_SFIXED32)
    return Wire::kFixed32;
  return Wire::kVarint;
}

int64_t EmptySize(const Descriptor& type) {
  return static_cast<int64_t>(
      google::protobuf::MessageFactory::generated_factory()
          ->GetPrototype(&type)
          ->SpaceUsedLong());
}

const Layout& LayoutOf(const Descriptor& type) {
  // Each thread's own, so that none waits for another.
  thread_local std::map<const Descriptor*, Layout> layouts;
  const auto [entry, fresh] = layouts.try_emplace(&type);
  Layout& layout = entry->second;
  for (int i = 0; fresh && i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    FieldLayout known = {.wire = WireOf(field),
                         .bytes = field.is_repeated() ? kListEntryBytes : 0,
                         .packable = field.is_packable()};
    if (const Descriptor* inner = field.message_type(); inner != nullptr) {
      known.bytes += field.is_map() ? kLooseEntryBytes : EmptySize(*inner);
      known.message = &LayoutOf(*inner);
    }
    const auto number = static_cast<size_t>(field.number());
    if (layout.fields.size() <= number) layout.fields.resize(number + 1);
    layout.fields[number] = known;
  }
  return layout;
}

int64_t TextSize(int64_t length) {
  if (length <= kLongestInlineText) return kStringBytes;
  return kStringBytes + kHeapBlockBytes +
         (length <= kLongestReservedText ? length : 2 * length);
}

class SizeWalk {
 public:
  SizeWalk(google::protobuf::io::ZeroCopyInputStream& bytes, int64_t enough)
      : input_(&bytes), enough_(enough) {}

  int64_t total() const { return total_; }

  // To the end of a message or a group. False at a fault, or past enough.
  bool Fields(const Layout& layout, int depth) {
    static constexpr FieldLayout kUnknown = {.bytes = kLooseEntryBytes};
    if (depth > kDeepestMessage) return false;
    while (total_ <= enough_) {
      const uint32_t tag = input_.ReadTag();
      if (tag == 0) return input_.ConsumedEntireMessage();
      const auto wire = static_cast<Wire>(tag & 7);
      if (wire == Wire::kGroupEnd) return true;
      const size_t number = tag >> 3;
      const FieldLayout& field =
          number < layout.fields.size() ? layout.fields[number] : kUnknown;
      const bool known =
          field.wire == wire || (field.packable && wire == Wire::kDelimited);
      if (!Field(known ? field : kUnknown, wire, depth)) return false;
    }
    return false;
  }

 private:
  bool Field(const FieldLayout& field, Wire wire, int depth) {
    total_ += field.bytes;
    uint64_t number = 0;
    if (wire == Wire::kVarint) return input_.ReadVarint64(&number);
    if (wire == Wire::kFixed64) return input_.Skip(8);
    if (wire == Wire::kFixed32) return input_.Skip(4);
    if (wire == Wire::kGroup) return Fields({}, depth + 1);
    int length = 0;
    if (wire != Wire::kDelimited || !input_.ReadVarintSizeAsInt(&length))
      return false;
    if (field.message != nullptr) {
      const auto outer = input_.PushLimit(length);
      const bool whole =
          Fields(*field.message, depth + 1) && input_.BytesUntilLimit() == 0;
      input_.PopLimit(outer);
      return whole;
    }
    // A length that is not there must not pass for a large request.
    if (!input_.Skip(length)) return false;
    // A varint of one byte may become eight.
    total_ += !field.packable               ? TextSize(length)
              : field.wire == Wire::kVarint ? kListEntryBytes * length
                                            : kListGrowth * length;
    return true;
  }

  google::protobuf::io::CodedInputStream input_;
  const int64_t enough_;
  int64_t total_ = 0;
};

}  // namespace

std::optional<int64_t> ParsedSize(
    const Descriptor& type, google::protobuf::io::ZeroCopyInputStream& bytes,
    int64_t enough) {
  SizeWalk walk(bytes, enough);
  if (!walk.Fields(LayoutOf(type), 0) && walk.total() <= enough)
    return std::nullopt;
  return walk.total();
}

}  // namespace nines
