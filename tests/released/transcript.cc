#include "tests/released/transcript.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <ctime>
#include <sstream>

#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/dynamic_message.h"
#include "google/protobuf/util/message_differencer.h"
#include "tests/support/files.h"
#include "tests/support/messages.h"

namespace nines::test {
namespace {

namespace pb = google::protobuf;
using pb::util::MessageDifferencer;

// Some figures are computed on reading, and a sum may change its order.
constexpr double kRelativeRounding = 1e-12;

struct Call {
  std::string name;
  std::string request;
  // Each with its mark.
  std::vector<std::string> answers;
};

std::vector<Call> ReadCalls(const std::string& path) {
  std::vector<Call> calls;
  std::istringstream lines(ReadAll(path));
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('>')) {
      const size_t end = std::min(line.find(' ', 2), line.size());
      calls.push_back({line.substr(2, end - 2), line.substr(end), {}});
    } else {
      calls.back().answers.push_back(line);
    }
  }
  return calls;
}

void DropOwnRecords(v1::ListAuditRecordsResponse& page, int64_t since_seconds) {
  // The coarse clock of `time` may lag the store's.
  const int64_t until_seconds = std::time(nullptr) + 1;
  for (int i = page.records_size() - 1; i >= 0; --i) {
    const int64_t seconds = page.records(i).time().seconds();
    if (seconds >= since_seconds && seconds <= until_seconds)
      page.mutable_records()->DeleteSubrange(i, 1);
  }
}

// Adds the serialised responses to `responses`.
absl::Status Make(const Client& client, const Call& call, int64_t since_seconds,
                  std::vector<std::string>& responses) {
  const Proto request = {call.request};
  const auto take = [&](const pb::Message& response) {
    responses.push_back(response.SerializeAsString());
    return responses.size() < call.answers.size();
  };
  const auto take_one = [&](const auto& result) {
    if (result.ok()) take(*result);
    return result.status();
  };
  if (call.name == "WatchJob") return client.WatchJob(request, take);
  if (call.name == "WatchTopology") {
    // It would wait for ever for a revision that is lost.
    return client.WatchTopology(request, take,
                                {.timeout = std::chrono::minutes(1)});
  }
  if (call.name == "ListAuditRecords") {
    auto page = client.ListAuditRecords(request);
    if (page.ok()) DropOwnRecords(*page, since_seconds);
    return take_one(page);
  }
#define NINES_TRY(Name, Response) \
  if (call.name == #Name) return take_one(client.Name(request));
  NINES_UNARY_CALLS(NINES_TRY)
#undef NINES_TRY
  return absl::UnimplementedError(call.name);
}

// A release missed broken rules, which today's store finds when it opens. They
// have values of Impairment that the release does not know.
void DropNewImpairments(pb::Message& message) {
  const pb::Reflection& reflection = *message.GetReflection();
  std::vector<const pb::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const pb::FieldDescriptor* field : fields) {
    const int count =
        field->is_repeated() ? reflection.FieldSize(message, field) : 0;
    for (int i = count - 1; i >= 0; --i) {
      if (field->message_type() != nullptr) {
        DropNewImpairments(
            *reflection.MutableRepeatedMessage(&message, field, i));
      } else if (field->name() == "impairments" &&
                 field->enum_type()->FindValueByNumber(
                     reflection.GetRepeatedEnumValue(message, field, i)) ==
                     nullptr) {
        reflection.RemoveLast(&message, field);
      }
    }
  }
}

// Empty if the response agrees with the line of the transcript.
std::string Differences(const pb::Message& prototype, const std::string& line,
                        const std::string& response) {
  const std::unique_ptr<pb::Message> recorded(prototype.New());
  const std::unique_ptr<pb::Message> today(prototype.New());
  ParseText(line.substr(1), *recorded);
  if (!today->ParseFromString(response)) return "the release cannot read it";
  today->DiscardUnknownFields();
  DropNewImpairments(*today);
  pb::util::DefaultFieldComparator comparator;
  comparator.set_float_comparison(comparator.APPROXIMATE);
  comparator.SetDefaultFractionAndMargin(kRelativeRounding, 0);
  std::string report;
  {
    // The report is whole only once the differencer is gone.
    MessageDifferencer differencer;
    differencer.set_field_comparator(&comparator);
    if (line.starts_with('~'))
      differencer.set_scope(MessageDifferencer::PARTIAL);
    differencer.ReportDifferencesToString(&report);
    differencer.Compare(*recorded, *today);
  }
  return report;
}

}  // namespace

void Replay(const Client& client, const std::string& transcript_path,
            const std::string& schema_path, int64_t since_seconds) {
  pb::FileDescriptorSet files;
  ASSERT_TRUE(files.ParseFromString(ReadAll(schema_path)));
  pb::DescriptorPool pool;
  for (const pb::FileDescriptorProto& file : files.file()) pool.BuildFile(file);
  const pb::ServiceDescriptor* service =
      pool.FindServiceByName("nines.v1.NinesService");
  ASSERT_NE(service, nullptr) << schema_path;
  pb::DynamicMessageFactory factory(&pool);
  const std::vector<Call> calls = ReadCalls(transcript_path);
  ASSERT_FALSE(calls.empty()) << transcript_path;
  for (const Call& call : calls) {
    SCOPED_TRACE(call.name + call.request);
    std::vector<std::string> responses;
    const absl::Status status = Make(client, call, since_seconds, responses);
    if (call.answers.at(0).starts_with('!')) {
      EXPECT_EQ("! " + v1::ErrorReason_Name(ReasonOf(status)), call.answers[0]);
      continue;
    }
    EXPECT_TRUE(status.ok()) << status;
    EXPECT_EQ(responses.size(), call.answers.size());
    const pb::Message& prototype = *factory.GetPrototype(
        service->FindMethodByName(call.name)->output_type());
    for (size_t i = 0; i < responses.size(); ++i)
      EXPECT_EQ(Differences(prototype, call.answers[i], responses[i]), "");
  }
}

}  // namespace nines::test
