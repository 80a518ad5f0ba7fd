#include "service/formats/gml.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/formats/attributes.h"

namespace nines {
namespace {

// The character that "&name;" stands for; zero if none.
uint32_t Entity(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, char>, 5> kNamed = {
      {{"quot", '"'}, {"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}}};
  for (const auto& [known, character] : kNamed) {
    if (name == known) return character;
  }
  // ISO 8859-1 from its 160th character on, as the format prescribes.
  static const auto& latin = *new std::vector<std::string>(absl::StrSplit(
      "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not "
      "shy reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 "
      "ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml "
      "Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml "
      "ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute "
      "Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring "
      "aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth "
      "ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute "
      "ucirc uuml yacute thorn yuml",
      ' '));
  if (const auto found = std::ranges::find(latin, name); found != latin.end())
    return 160 + static_cast<uint32_t>(found - latin.begin());
  if (!name.starts_with('#')) return 0;
  const bool hex = name.starts_with("#x");
  uint32_t code = 0;
  const auto [end, error] =
      std::from_chars(name.data() + (hex ? 2 : 1), name.data() + name.size(),
                      code, hex ? 16 : 10);
  return end == name.data() + name.size() && code <= 0x10FFFF &&
                 !U_IS_SURROGATE(code)
             ? code
             : 0;
}

std::string Unescape(std::string_view text) {
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t length = text[at] == '&' ? text.substr(at, 12).find(';')
                                          : std::string_view::npos;
    const uint32_t code = length == std::string_view::npos
                              ? 0
                              : Entity(text.substr(at + 1, length - 1));
    if (code == 0) {
      plain += text[at];
      continue;
    }
    std::array<uint8_t, U8_MAX_LENGTH> bytes{};
    size_t size = 0;
    U8_APPEND_UNSAFE(bytes, size, code);
    plain.append(bytes.begin(), bytes.begin() + size);
    at += length;
  }
  return plain;
}

class Lexer {
 public:
  enum class Token { kEnd, kOpen, kClose, kWord, kText, kUnclosedText };

  explicit Lexer(std::string_view text) : rest_(text) {}

  Token Next() {
    while (!rest_.empty() &&
           (absl::ascii_isspace(rest_[0]) || rest_[0] == '#')) {
      Take(rest_[0] == '#' ? rest_.find('\n') : 1);
    }
    if (rest_.empty()) return Token::kEnd;
    if (rest_[0] == '[' || rest_[0] == ']')
      return Take(1) == "[" ? Token::kOpen : Token::kClose;
    if (rest_[0] != '"') {
      value_ = Take(rest_.find_first_of(" \t\n[]\""));
      return Token::kWord;
    }
    const size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) return Token::kUnclosedText;
    value_ = Unescape(Take(close + 1).substr(1, close - 1));
    return Token::kText;
  }
  const std::string& value() const { return value_; }
  int line() const { return line_; }

 private:
  std::string_view Take(size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    line_ += static_cast<int>(std::ranges::count(taken, '\n'));
    return taken;
  }

  std::string_view rest_;
  std::string value_;
  int line_ = 1;
};

using Token = Lexer::Token;

class GmlReader {
 public:
  GmlReader(const Text& text, Draft& draft)
      : lexer_(text.content), draft_(draft), attributes_(draft) {}

  absl::Status Read() {
    for (Token token = lexer_.Next(); token != Token::kEnd;
         token = lexer_.Next()) {
      if (token == Token::kClose && !lists_.empty()) {
        lists_.pop_back();
        continue;
      }
      if (token != Token::kWord) return BadFile("expected a key");
      const std::string key = lexer_.value();
      token = lexer_.Next();
      if (token == Token::kUnclosedText)
        return BadFile("a double quote is never closed");
      if (token == Token::kEnd || token == Token::kClose)
        return BadFile(Quote(key), " has no value");
      NINES_RETURN_IF_ERROR(
          token == Token::kOpen
              ? Open(absl::AsciiStrToLower(key))
              : Set(key, lexer_.value(), token == Token::kText));
    }
    if (!lists_.empty())
      return BadFile(Quote(lists_.back()),
                     " is never closed; is the file cut short?");
    return absl::OkStatus();
  }
  absl::Status Finish() {
    return attributes_.Finish(
        std::vector<bool>(draft_.topology.links_size(), directed_));
  }
  int line() const { return lexer_.line(); }

 private:
  absl::Status Open(const std::string& key) {
    if (lists_.size() == kMaxNesting) return TooDeep();
    if (lists_.empty() && key == "graph" && ++graphs_ > 1)
      return BadFile("a second graph; give one a file");
    if (In("node") || In("edge")) attributes_.Skip(key);
    lists_.push_back(key);
    if (In("node")) draft_.AddNode("", line());
    if (In("edge")) draft_.AddLink("", "", "", line());
    return draft_.CheckSize();
  }

  bool In(std::string_view list) const {
    return lists_.size() == 2 && lists_[0] == "graph" && lists_[1] == list;
  }

  absl::Status Set(const std::string& key, const std::string& value,
                   bool quoted) {
    const auto is = [&](const char* name) {
      return absl::EqualsIgnoreCase(key, name);
    };
    if (lists_.size() == 1 && is("directed")) directed_ = value != "0";
    if (In("node")) {
      v1::Node& node = *draft_.topology.mutable_nodes()->rbegin();
      // yEd's, for a group and for a member of one.
      if (is("isGroup") && value != "0")
        attributes_.MarkGroup(draft_.topology.nodes_size() - 1);
      if (is("isGroup") || is("gid")) return absl::OkStatus();
      if (!is("id"))
        return attributes_.Set(AttributeReader::kNode, key, value, quoted);
      node.set_id(value);
    } else if (In("edge")) {
      v1::Link& link = *draft_.topology.mutable_links()->rbegin();
      if (!is("source") && !is("target"))
        return attributes_.Set(AttributeReader::kLink, key, value, quoted);
      *(is("source") ? link.mutable_source() : link.mutable_target()) = value;
    }
    return absl::OkStatus();
  }

  Lexer lexer_;
  Draft& draft_;
  AttributeReader attributes_;
  std::vector<std::string> lists_;
  int graphs_ = 0;
  bool directed_ = false;
};

}  // namespace

bool IsGml(const Text& text) {
  // A few keys such as Creator may come before the graph.
  Lexer lexer(std::string_view(text.content).substr(0, 1 << 16));
  for (int pair = 0; pair < 8 && lexer.Next() == Token::kWord; ++pair) {
    const bool graph = absl::EqualsIgnoreCase(lexer.value(), "graph");
    if (lexer.Next() == Token::kOpen) return graph;
  }
  return false;
}

absl::Status ReadGml(const Text& text, Draft& draft) {
  GmlReader reader(text, draft);
  const absl::Status status = reader.Read();
  return status.ok() ? reader.Finish()
                     : InFile(text.Place(reader.line()), status);
}

}  // namespace nines
