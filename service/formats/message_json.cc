#include "service/formats/message_json.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "google/protobuf/util/json_util.h"
#include "service/base/limits.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Feeds the parser and counts the lines that it has passed.
struct CountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *at; }
  CountingIterator& operator++() {
    // The parser reads one character past a number, so a line end counts late.
    if (after_line_end) ++*line;
    after_line_end = *at++ == '\n';
    return *this;
  }
  bool operator==(const CountingIterator& other) const {
    return at == other.at;
  }

  const char* at;
  int* line;
  bool after_line_end = false;
};

class MessageFiller final : public nlohmann::json::json_sax_t {
 public:
  explicit MessageFiller(Message& root) : root_(root) {}

  bool null() override {
    return InObject() && (!stack_.back().in_list || Expected());
  }
  bool boolean(bool value) override {
    if (!Ready()) return false;
    if (field().cpp_type() != FieldDescriptor::CPPTYPE_BOOL) return Expected();
    message().GetReflection()->SetBool(&message(), &field(), value);
    return true;
  }
  bool number_integer(int64_t value) override {
    return Scalar(absl::StrCat(value));
  }
  bool number_unsigned(uint64_t value) override {
    return Scalar(absl::StrCat(value));
  }
  bool number_float(double value, const std::string& text) override {
    return Ready() && (field().cpp_type() == FieldDescriptor::CPPTYPE_STRING
                           ? Scalar(text)
                           : Number(value));
  }
  bool string(std::string& value) override { return Scalar(value); }
  bool binary(binary_t& /*value*/) override { return false; }

  bool start_object(size_t /*size*/) override {
    if (stack_.empty()) {
      stack_.push_back({&root_});
      return true;
    }
    if (!Ready()) return false;
    if (field().cpp_type() != FieldDescriptor::CPPTYPE_MESSAGE)
      return Expected();
    const auto& reflection = *message().GetReflection();
    // No list of a valid file is longer, and each entry costs memory.
    if (field().is_repeated() &&
        reflection.FieldSize(message(), &field()) == kMaxLinks) {
      return Fail(absl::StrCat(Quote(field().name()),
                               " has more than the limit of ", kMaxLinks,
                               " entries"));
    }
    if (stack_.size() == 1 && field().is_repeated())
      lines[field().name()].push_back(line);
    stack_.push_back({field().is_repeated()
                          ? reflection.AddMessage(&message(), &field())
                          : reflection.MutableMessage(&message(), &field())});
    return true;
  }
  bool end_object() override {
    stack_.pop_back();
    return true;
  }
  bool start_array(size_t /*size*/) override {
    if (!InObject()) return false;
    if (!field().is_repeated() || stack_.back().in_list) return Expected();
    stack_.back().in_list = true;
    return true;
  }
  bool end_array() override {
    stack_.back().in_list = false;
    return true;
  }

  bool key(std::string& name) override {
    const auto& descriptor = *message().GetDescriptor();
    const FieldDescriptor* found = descriptor.FindFieldByName(name);
    if (found == nullptr) found = descriptor.FindFieldByCamelcaseName(name);
    if (found == nullptr) {
      Suggestion suggestion(name);
      for (int i = 0; i < descriptor.field_count(); ++i)
        suggestion.Consider(descriptor.field(i)->name());
      return Fail(absl::StrCat("a ", descriptor.name(), " has no field ",
                               Quote(name), suggestion.Hint()));
    }
    const uint64_t bit = uint64_t{1} << found->index();
    if ((stack_.back().seen & bit) != 0)
      return Fail(Quote(name) + " is given twice");
    stack_.back().seen |= bit;
    stack_.back().field = found;
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    return Fail(JsonFault(error.what()));
  }

  int line = 1;
  EntryLines lines;
  std::string fault;

 private:
  struct Frame {
    Message* message;
    const FieldDescriptor* field = nullptr;
    uint64_t seen = 0;
    bool in_list = false;
  };

  Message& message() { return *stack_.back().message; }
  const FieldDescriptor& field() { return *stack_.back().field; }
  bool Fail(std::string text) {
    fault = std::move(text);
    return false;
  }
  bool InObject() {
    return !stack_.empty() || Fail("expected an object in { }");
  }
  bool Ready() {
    return InObject() &&
           (field().is_repeated() == stack_.back().in_list || Expected());
  }
  bool Expected() {
    const auto type = field().cpp_type();
    return Fail(absl::StrCat(
        Quote(field().name()), " must be ",
        field().is_repeated() ? "a list in [ ], each entry " : "",
        type == FieldDescriptor::CPPTYPE_MESSAGE  ? "an object"
        : type == FieldDescriptor::CPPTYPE_STRING ? "text"
        : type == FieldDescriptor::CPPTYPE_BOOL   ? "true or false"
        : type == FieldDescriptor::CPPTYPE_DOUBLE ? "a number"
        : type == FieldDescriptor::CPPTYPE_ENUM   ? "one of its values' names"
                                                  : "a whole number"));
  }

  bool Number(double value) {
    const auto& reflection = *message().GetReflection();
    if (field().is_repeated()) return Expected();
    if (field().cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
      reflection.SetDouble(&message(), &field(), value);
    } else if (field().cpp_type() == FieldDescriptor::CPPTYPE_INT32 &&
               value == std::round(value) && std::abs(value) <= INT32_MAX) {
      reflection.SetInt32(&message(), &field(), static_cast<int32_t>(value));
    } else if (field().cpp_type() == FieldDescriptor::CPPTYPE_UINT32 &&
               value == std::round(value) && value >= 0 &&
               value <= UINT32_MAX) {
      reflection.SetUInt32(&message(), &field(), static_cast<uint32_t>(value));
    } else {
      return Expected();
    }
    return true;
  }

  bool Scalar(const std::string& text) {
    if (!Ready()) return false;
    const auto& reflection = *message().GetReflection();
    if (field().cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
      field().is_repeated() ? reflection.AddString(&message(), &field(), text)
                            : reflection.SetString(&message(), &field(), text);
      return true;
    }
    if (field().cpp_type() == FieldDescriptor::CPPTYPE_ENUM) {
      const auto* value = field().enum_type()->FindValueByName(text);
      if (value == nullptr || field().is_repeated()) return Expected();
      reflection.SetEnum(&message(), &field(), value);
      return true;
    }
    const absl::StatusOr<double> number = ParseNumber(
        text, field().name().ends_with("availability") ? Quantity::kProbability
                                                       : Quantity::kNumber);
    if (!number.ok())
      return Fail(
          absl::StrCat(Quote(field().name()), ": ", number.status().message()));
    return Number(*number);
  }

  Message& root_;
  std::vector<Frame> stack_;
};

std::string Print(const Message& message, bool for_file) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = !for_file;
  options.add_whitespace = for_file;
  std::string json;
  // Fails only for Any and for times out of range, which the schema cannot
  // hold.
  static_cast<void>(
      google::protobuf::util::MessageToJsonString(message, &json, options));
  return json;
}

}  // namespace

absl::StatusOr<EntryLines> ReadJsonMessage(const Text& text, Message& message) {
  MessageFiller filler(message);
  const char* start = text.content.data();
  if (!nlohmann::json::sax_parse(
          CountingIterator{start, &filler.line},
          CountingIterator{start + text.content.size(), &filler.line},
          &filler)) {
    return BadFile(text.Place(filler.line), ": ", filler.fault);
  }
  return std::move(filler.lines);
}

std::string JsonFault(const std::string& what) {
  const size_t start = what.find(" - ");
  return "not valid JSON: " +
         what.substr(
             start == std::string::npos ? what.find(']') + 2 : start + 3, 200);
}

std::string ToJson(const Message& message) { return Print(message, false); }

std::string ToJsonFile(const Message& message) { return Print(message, true); }

}  // namespace nines
