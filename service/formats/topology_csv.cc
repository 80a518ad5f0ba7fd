#include "service/formats/topology_csv.h"

#include <algorithm>
#include <filesystem>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_split.h"
#include "service/base/limits.h"
#include "service/base/names.h"
#include "service/base/status.h"
#include "service/formats/cells.h"
#include "service/formats/columns.h"
#include "service/formats/csv.h"

namespace nines {
namespace {

// The ids that links refer to. A spelling in another letter case is taken for
// the id it resembles, if there is just one.
class KnownIds {
 public:
  void Add(const std::string& id) {
    exact_.insert(id);
    const auto [entry, fresh] = folded_.try_emplace(FoldName(id), id);
    if (!fresh) entry->second.clear();
  }
  // Nullopt if it is new.
  std::optional<std::string> Resolve(const std::string& name) {
    if (name.empty() || exact_.contains(name)) return name;
    const auto found = folded_.find(FoldName(name));
    if (found == folded_.end() || found->second.empty()) return std::nullopt;
    ++respelt_;
    return found->second;
  }
  size_t respelt() const { return respelt_; }

 private:
  absl::flat_hash_set<std::string> exact_;
  absl::flat_hash_map<std::string, std::string> folded_;
  size_t respelt_ = 0;
};

class TopologyTables {
 public:
  TopologyTables(const v1::ImportTopologyRequest& request, Draft& draft)
      : request_(request), draft_(draft) {}

  absl::Status Read(const Text& links) {
    if (request_.has_nodes()) {
      NINES_RETURN_IF_ERROR(ReadFile(request_.nodes(), NodeSchema(),
                                     draft_.origins.nodes, kMaxNodes,
                                     &TopologyTables::ReadNode));
    }
    if (request_.has_srlgs()) {
      NINES_RETURN_IF_ERROR(ReadFile(request_.srlgs(), SrlgSchema(),
                                     draft_.origins.srlgs, kMaxSrlgs,
                                     &TopologyTables::ReadSrlg));
    }
    NINES_RETURN_IF_ERROR(
        ReadRows(links, LinkSchema(), kMaxLinks, &TopologyTables::ReadLink));
    for (const v1::File& file : request_.more_links())
      NINES_RETURN_IF_ERROR(ReadMoreLinks(file));
    if (draft_.topology.links().empty() && !request_.has_nodes()) {
      return BadFile(links.name, " has a header but no links");
    }
    draft_.Warn("matched", nodes_.respelt() + srlgs_.respelt(), "name",
                " written in another letter case");
    draft_.DropSelfLoops();
    // Two rows alone are likelier two cables than a list of directions.
    if (!two_way_ && draft_.topology.links_size() > 2 &&
        draft_.ListsBothDirections()) {
      draft_.JoinDirections();
      draft_.warnings.emplace_back(
          "every link is listed in both directions; if the rows are separate "
          "cables, add a "
          "column two_way that says yes");
    }
    draft_.NameUnnamedLinks();
    return absl::OkStatus();
  }

 private:
  using RowReader = absl::Status (TopologyTables::*)(const Table&);

  absl::Status ReadFile(const v1::File& file, TableSchema schema,
                        Origin& origin, int limit, RowReader read) {
    NINES_ASSIGN_OR_RETURN(
        const Text text,
        DecodeText(file, request_.options().encoding(), draft_.warnings));
    origin.file = text.name;
    return ReadRows(text, std::move(schema), limit, read);
  }

  absl::Status ReadMoreLinks(const v1::File& file) {
    auto& links = *draft_.topology.mutable_links();
    std::vector<int>& lines = draft_.origins.links.lines;
    const int first = links.size();
    const int lines_before = lines.empty() ? 0 : lines.back();
    absl::flat_hash_set<std::string> taken;
    for (const v1::Link& link : links) taken.insert(link.id());
    Origin own;
    NINES_RETURN_IF_ERROR(ReadFile(file, LinkSchema(), own, kMaxLinks - first,
                                   &TopologyTables::ReadLink));
    draft_.origins.links.continued[lines_before] = own.file;
    const std::string prefix =
        std::filesystem::path(own.file).stem().string() + ":";
    size_t renamed = 0;
    for (int i = first; i < links.size(); ++i) {
      lines[i] += lines_before;
      if (links[i].id().empty() || !taken.contains(links[i].id())) continue;
      links[i].set_id(prefix + links[i].id());
      ++renamed;
    }
    draft_.Warn("put " + Quote(prefix) + " before", renamed, "link id",
                " that an earlier table has");
    return absl::OkStatus();
  }

  absl::Status ReadRows(const Text& text, TableSchema schema, int limit,
                        RowReader read) {
    schema.max_rows = limit;
    NINES_ASSIGN_OR_RETURN(
        Table table, Table::Open(text, std::move(schema), request_.options()));
    table.WarnOfSkipped(draft_.warnings);
    return table.ForEachRow([&] { return (this->*read)(table); });
  }

  absl::Status ReadNode(const Table& table) {
    v1::Node& node = draft_.AddNode(table.Cell("id"), table.line());
    nodes_.Add(node.id());
    if (table.Cell("label") != node.id()) node.set_label(table.Cell("label"));
    return ReadFields(table, node, {"id", "label"});
  }

  absl::Status ReadSrlg(const Table& table) {
    srlgs_.Add(table.Cell("id"));
    return ReadFields(table, draft_.AddSrlg("", table.line()));
  }

  // Without a table of their own, nodes and SRLGs exist by being named.
  std::string NodeNamed(const std::string& name, int line) {
    std::optional<std::string> id = nodes_.Resolve(name);
    if (!id && !request_.has_nodes())
      nodes_.Add(draft_.AddNode(name, line).id());
    return id.value_or(name);
  }

  std::string SrlgNamed(const std::string& name, int line) {
    std::optional<std::string> id = srlgs_.Resolve(name);
    if (!id && !request_.has_srlgs())
      srlgs_.Add(draft_.AddSrlg(name, line).id());
    return id.value_or(name);
  }

  void ReadSrlgList(const std::string& list, int line, v1::Link& link) {
    if (list.empty()) return;
    if (const std::optional<std::string> whole = srlgs_.Resolve(list))
      return link.add_srlgs(*whole);
    for (const std::string& name : SplitNames(list)) {
      // Spaces separate too, where the table of SRLGs knows no such name.
      const bool spaced = request_.has_srlgs() && !srlgs_.Resolve(name);
      for (const absl::string_view word :
           absl::StrSplit(name, spaced ? ' ' : '\n', absl::SkipEmpty())) {
        link.add_srlgs(SrlgNamed(std::string(word), line));
      }
    }
  }

  absl::Status ReadLink(const Table& table) {
    const int line = table.line();
    const std::string source = NodeNamed(table.Cell("source"), line);
    v1::Link& link = draft_.AddLink(
        table.Cell("id"), source, NodeNamed(table.Cell("target"), line), line);
    NINES_ASSIGN_OR_RETURN(const bool two_way, table.Flag("two_way"));
    two_way_ = two_way_ || two_way;
    ReadSrlgList(table.Cell("srlgs"), line, link);
    if (table.Has("capacity"))
      draft_.topology.set_capacity_unit(table.UnitOf("capacity"));
    return ReadFields(table, link, {"id", "source", "target", "srlgs"});
  }

  const v1::ImportTopologyRequest& request_;
  Draft& draft_;
  KnownIds nodes_;
  KnownIds srlgs_;
  bool two_way_ = false;
};

}  // namespace

absl::Status ReadTopologyTables(const Text& links,
                                const v1::ImportTopologyRequest& request,
                                Draft& draft) {
  NINES_ASSIGN_OR_RETURN(const bool whole,
                         ReadElementTable(links, request.options(), draft));
  if (!whole) return TopologyTables(request, draft).Read(links);
  if (!request.has_nodes() && !request.has_srlgs() &&
      request.more_links().empty())
    return absl::OkStatus();
  return BadRequest(links.name,
                    " holds a whole topology, so it takes no further tables");
}

}  // namespace nines
