// Messages of the schema as proto3 JSON.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "google/protobuf/message.h"
#include "service/formats/text.h"

namespace nines {

// For each of a message's own repeated fields, the line where each entry
// begins.
using EntryLines = std::map<std::string, std::vector<int>>;

// Refuses unknown and repeated keys, since a misspelt figure must not turn into
// a default. Errors give the line, which protobuf's own reader does not. Takes
// the field types that users' files have: no maps, bytes or timestamps.
absl::StatusOr<EntryLines> ReadJsonMessage(const Text& text,
                                           google::protobuf::Message& message);

// From the text of the JSON library's exception.
std::string JsonFault(const std::string& what);

// On one line, with the schema's field names and with zero values shown.
std::string ToJson(const google::protobuf::Message& message);
// Indented and without zero values, for files.
std::string ToJsonFile(const google::protobuf::Message& message);

}  // namespace nines
