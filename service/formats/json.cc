#include "service/formats/json.h"

#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/formats/message_json.h"
#include "service/formats/numbers.h"

namespace nines {
namespace {

// Some files have comments for keys, as in "// about module:name".
std::string_view WithoutModule(std::string_view key) {
  return key.starts_with("//") ? key : key.substr(key.rfind(':') + 1);
}

class Outline final : public Json::json_sax_t {
 public:
  explicit Outline(const Text& text) : text_(text) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(int64_t /*value*/) override { return true; }
  bool number_unsigned(uint64_t /*value*/) override { return true; }
  bool number_float(double /*value*/, const std::string& /*text*/) override {
    return true;
  }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(size_t /*size*/) override { return Enter(); }
  bool start_array(size_t /*size*/) override { return Enter(); }
  bool end_object() override { return Leave(); }
  bool end_array() override { return Leave(); }
  bool key(std::string& name) override {
    if (depth_ == 1 && keys.size() < 100)
      keys.emplace_back(WithoutModule(name));
    return true;
  }
  bool parse_error(size_t position, const std::string& /*token*/,
                   const Json::exception& error) override {
    status = BadFile(text_.Place(text_.LineAt(position - 1)), ": ",
                     JsonFault(error.what()));
    return false;
  }

  std::vector<std::string> keys;
  absl::Status status;

 private:
  bool Enter() {
    if (++depth_ > kMaxNesting) status = At(text_.name, TooDeep());
    return status.ok();
  }
  bool Leave() {
    --depth_;
    return true;
  }

  const Text& text_;
  size_t depth_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> OuterKeys(const Text& text) {
  Outline outline(text);
  if (!Json::sax_parse(text.content, &outline)) return outline.status;
  return std::move(outline.keys);
}

std::string QuoteNonNumbers(std::string_view json) {
  std::string quoted;
  bool in_string = false;
  while (!json.empty()) {
    size_t length = in_string && json[0] == '\\' ? 2 : 1;
    in_string = in_string != (json[0] == '"');
    bool word = false;
    for (const std::string_view name : {"NaN", "Infinity", "-Infinity"}) {
      if (in_string || !json.starts_with(name)) continue;
      word = true;
      length = name.size();
    }
    quoted.append(word ? "\"" : "")
        .append(json.substr(0, length))
        .append(word ? "\"" : "");
    json.remove_prefix(std::min(length, json.size()));
  }
  return quoted;
}

const Json& Member(const Json& object, std::string_view name) {
  static const Json& none = *new Json;
  if (!object.is_object()) return none;
  for (auto member = object.begin(); member != object.end(); ++member) {
    if (WithoutModule(member.key()) == name) return *member;
  }
  return none;
}

std::vector<const Json*> Entries(const Json& value) {
  if (value.is_object()) return {&value};
  std::vector<const Json*> entries;
  for (const Json& entry : value) entries.push_back(&entry);
  return entries;
}

std::string TextOf(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  return value.is_number() || value.is_boolean() ? value.dump() : "";
}

absl::Status ReadNumber(const Json& value,
                        const std::function<void(double)>& set) {
  if (value.is_null() || value == "NaN") return absl::OkStatus();
  NINES_ASSIGN_OR_RETURN(const double number,
                         ParseNumber(TextOf(value), Quantity::kNumber));
  set(number);
  return absl::OkStatus();
}

}  // namespace nines
