#include "service/formats/ietf_attributes.h"

#include <algorithm>
#include <set>

#include "absl/strings/numbers.h"
#include "service/base/status.h"

namespace nines {
namespace {

const Json& FirstOf(const std::vector<const Json*>& holders, const char* name) {
  for (const Json* holder : holders) {
    if (const Json& value = Member(*holder, name); !value.is_null())
      return value;
  }
  return Member(*holders[0], name);
}

void GatherSrlgs(const Json& value, std::vector<std::string>& srlgs) {
  if (!value.is_structured()) return;
  for (const Json* srlg : Entries(Member(Member(value, "te-srlgs"), "value")))
    srlgs.push_back(TextOf(*srlg));
  for (const Json& inner : value) GatherSrlgs(inner, srlgs);
}

absl::Status ReadOpenRoadm(const Json& json, v1::Link& link) {
  const Json& section = Member(json, "OMS-attributes");
  for (const Json* holder : {&section, &json}) {
    NINES_RETURN_IF_ERROR(
        ReadNumber(Member(*holder, "TE-metric"),
                   [&](double cost) { link.set_cost(cost); }));
  }
  std::vector<const Json*> spans = {&Member(section, "span")};
  for (const Json* part :
       Entries(Member(Member(section, "amplified-link"), "amplified-link"))) {
    spans.push_back(&Member(Member(*part, "section-element"), "span"));
  }
  for (const Json* span : spans) {
    for (const Json* piece : Entries(Member(*span, "link-concatenation"))) {
      if (const std::string srlg = TextOf(Member(*piece, "SRLG-Id"));
          !srlg.empty())
        link.add_srlgs(srlg);
      NINES_RETURN_IF_ERROR(
          ReadNumber(Member(*piece, "SRLG-length"), [&](double metres) {
            link.set_length_km(link.length_km() + metres / 1000);
          }));
    }
  }
  return absl::OkStatus();
}

}  // namespace

TeAttributes::TeAttributes(const Json& root, Draft& draft) : draft_(draft) {
  FindTemplates(root);
}

void TeAttributes::FindTemplates(const Json& value) {
  if (!value.is_structured()) return;
  for (const Json* found : Entries(Member(value, "link-template")))
    templates_[TextOf(Member(*found, "name"))] =
        &Member(*found, "te-link-attributes");
  for (const Json& inner : value) FindTemplates(inner);
}

TeAttributes::Holders TeAttributes::HoldersOf(const Json& link) {
  const Json& te = Member(link, "te");
  Holders holders = {&Member(te, "te-link-attributes")};
  for (const Json* name : Entries(Member(te, "te-link-template"))) {
    const auto found = templates_.find(TextOf(*name));
    missing_templates_ += found == templates_.end() ? 1 : 0;
    if (found != templates_.end()) holders.push_back(found->second);
  }
  for (const Json* learnt : Entries(Member(te, "information-source-entry")))
    holders.push_back(learnt);
  return holders;
}

bool TeAttributes::IsDown(const Json& element, const Holders& holders) {
  bool down = Member(element, "operational-state") == "outOfService" ||
              Member(element, "administrative-state") == "outOfService";
  for (const std::string& status :
       std::set{TextOf(Member(Member(element, "te"), "oper-status")),
                TextOf(FirstOf(holders, "admin-status")),
                TextOf(Member(element, "administrative-state"))}) {
    // In maintenance it carries no traffic.
    down = down || status == "down" || status == "maintenance";
    if (status == "maintenance" || status == "preparing-maintenance" ||
        status == "testing")
      ++statuses_[status];
  }
  return down;
}

absl::Status TeAttributes::ReadBandwidth(const Json& bandwidth,
                                         v1::Link& link) {
  if (bandwidth.is_null()) return absl::OkStatus();
  const Json& technologies = Member(bandwidth, "te-bandwidth");
  // The first is in bytes a second, perhaps as a hexadecimal float; the second
  // in kbit/s.
  const std::string generic = TextOf(Member(technologies, "generic"));
  const std::string text =
      generic.empty() ? TextOf(Member(technologies, "eth-bandwidth")) : generic;
  double amount = 0;
  if (!absl::SimpleAtod(text, &amount)) {
    ++unread_bandwidths_;
    return absl::OkStatus();
  }
  const double megabits = generic.empty() ? amount / 1000 : amount * 8 / 1e6;
  NINES_RETURN_IF_ERROR(draft_.SetCapacity({megabits, "Mbit/s"}, link));
  draft_.NoteReading("max-link-bandwidth", "capacity",
                     generic.empty() ? "kbit/s" : "bytes/s", text,
                     link.capacity());
  return absl::OkStatus();
}

void TeAttributes::NoteSkipped(const Json& object,
                               std::initializer_list<std::string_view> read) {
  for (auto member = object.begin();
       object.is_object() && member != object.end(); ++member) {
    const std::string name = member.key().substr(member.key().rfind(':') + 1);
    if (std::ranges::count(read, name) == 0 && !member.key().starts_with("//"))
      skipped_.insert(Quote(name));
  }
}

absl::Status TeAttributes::Read(const Json& json, v1::Link& link) {
  const Holders holders = HoldersOf(json);
  link.set_down(IsDown(json, holders));
  NoteSkipped(json,
              {"link-id", "source", "destination", "te", "supporting-link",
               "opposite-link", "link-type", "OMS-attributes", "TE-metric",
               "operational-state", "administrative-state"});
  NoteSkipped(
      *holders[0],
      {"admin-status", "te-igp-metric", "te-default-metric", "te-delay-metric",
       "max-link-bandwidth", "link-availability", "te-srlgs"});
  for (const char* metric : {"te-igp-metric", "te-default-metric"})
    NINES_RETURN_IF_ERROR(ReadNumber(
        FirstOf(holders, metric), [&](double cost) { link.set_cost(cost); }));
  NINES_RETURN_IF_ERROR(
      ReadNumber(FirstOf(holders, "te-delay-metric"), [&](double microseconds) {
        link.set_delay_ms(microseconds / 1000);
        draft_.NoteReading("te-delay-metric", "delay_ms", "μs",
                           Decimal(microseconds), link.delay_ms());
      }));
  NINES_RETURN_IF_ERROR(
      ReadBandwidth(FirstOf(holders, "max-link-bandwidth"), link));
  // A radio is up for as long as its most robust mode is.
  for (const Json* mode : Entries(FirstOf(holders, "link-availability"))) {
    NINES_RETURN_IF_ERROR(
        ReadNumber(Member(*mode, "availability"), [&](double availability) {
          link.set_availability(std::max(link.availability(), availability));
        }));
  }
  std::vector<std::string> srlgs;
  for (const Json* holder : holders) GatherSrlgs(*holder, srlgs);
  GatherSrlgs(json, srlgs);
  NINES_RETURN_IF_ERROR(draft_.CountMemberships(std::ssize(srlgs) / 2));
  std::set<std::string> known;
  for (const std::string& srlg : srlgs) {
    if (known.insert(srlg).second) link.add_srlgs(srlg);
  }
  return ReadOpenRoadm(json, link);
}

void TeAttributes::AddWarnings() {
  draft_.Warn("skipped", skipped_.size(), "attribute",
              " of links: " + ListedAll(skipped_));
  for (const auto& [status, count] : statuses_)
    draft_.Warn(
        "took", count, "element",
        absl::StrCat(" with the status ", Quote(status),
                     status == "maintenance" ? " for down" : " for up"));
  draft_.Warn("skipped the bandwidth of", unread_bandwidths_, "one-way link",
              ", which is not one rate: the capacity counts as unlimited");
  draft_.Warn("skipped", missing_templates_, "reference",
              " to a link template that the file lacks, with any SRLGs in it");
}

}  // namespace nines
