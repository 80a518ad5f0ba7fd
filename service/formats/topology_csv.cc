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
#include "service/formats/failure_figures.h"
#include "service/formats/lists.h"
#include "service/formats/table_file.h"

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
  bool Knows(const std::string& name) const {
    if (exact_.contains(name)) return true;
    const auto found = folded_.find(FoldName(name));
    return found != folded_.end() && !found->second.empty();
  }
  size_t respelt() const { return respelt_; }

 private:
  absl::flat_hash_set<std::string> exact_;
  absl::flat_hash_map<std::string, std::string> folded_;
  size_t respelt_ = 0;
};

struct TableTexts {
  Text links;
  std::optional<Text> nodes{};
  std::optional<Text> srlgs{};
};

class TopologyTables {
 public:
  TopologyTables(const v1::ImportTopologyRequest& request, Draft& draft)
      : request_(request), draft_(draft) {}

  absl::Status Read(const TableTexts& texts) {
    const Text& links = texts.links;
    has_nodes_ = texts.nodes.has_value();
    has_srlgs_ = texts.srlgs.has_value();
    if (has_nodes_) {
      NINES_RETURN_IF_ERROR(ReadRows(*texts.nodes, NodeSchema(),
                                     draft_.origins.nodes, kMaxNodes,
                                     &TopologyTables::ReadNode));
    }
    if (has_srlgs_) {
      NINES_RETURN_IF_ERROR(ReadRows(*texts.srlgs, SrlgSchema(),
                                     draft_.origins.srlgs, kMaxSrlgs,
                                     &TopologyTables::ReadSrlg));
    }
    if (!has_nodes_) draft_.origins.nodes = OriginOf(links);
    if (!has_srlgs_) draft_.origins.srlgs = OriginOf(links);
    NINES_RETURN_IF_ERROR(ReadRows(links, LinkSchema(), draft_.origins.links,
                                   kMaxLinks, &TopologyTables::ReadLink));
    for (const v1::File& file : request_.more_links())
      NINES_RETURN_IF_ERROR(ReadMoreLinks(file));
    if (draft_.topology.links().empty() && !has_nodes_) {
      return BadFile(links.name, " has a header but no links");
    }
    draft_.Warn("matched", nodes_.respelt() + srlgs_.respelt(), "name",
                " written in another letter case");
    WarnOfRedundantFigures(redundant_, draft_);
    draft_.Warn("took the longer direction of", uneven_, "link");
    JoinDirections();
    draft_.NameUnnamedLinks();
    return absl::OkStatus();
  }

 private:
  using RowReader = absl::Status (TopologyTables::*)(const Table&);

  static Origin OriginOf(const Text& text) {
    return {.file = text.name, .noun = text.sheet == nullptr ? "line" : "row"};
  }

  void JoinDirections() {
    if (std::ranges::count(one_way_, true) > 0) draft_.JoinDirections(one_way_);
    draft_.DropSelfLoops();
    // Two rows alone are likelier two cables than a list of directions.
    const int mirrored = draft_.CountMirrored();
    const int count = draft_.topology.links_size();
    if (draft_.parallels_are_meant) return;
    if (mirrored < 4 || 4 * mirrored < 3 * count)
      return draft_.Warn(
          "took", mirrored / 2, "pair",
          " of rows that mirror each other for separate cables; a column "
          "two_way settles it, with no for a direction");
    draft_.JoinDirections();
    draft_.warnings.push_back(absl::StrCat(
        mirrored == count ? "" : "nearly ",
        "every link is listed in both directions, in ", mirrored / 2,
        " pairs of rows that mirror each other; if the rows are separate "
        "cables, add a column two_way that says yes"));
  }

  absl::Status ReadMoreLinks(const v1::File& file) {
    auto& links = *draft_.topology.mutable_links();
    std::vector<int>& lines = draft_.origins.links.lines;
    const int first = links.size();
    const int lines_before = lines.empty() ? 0 : lines.back();
    absl::flat_hash_set<std::string> taken;
    for (const v1::Link& link : links) taken.insert(link.id());
    Origin own;
    NINES_ASSIGN_OR_RETURN(
        const Text text,
        LoadTable(file, LinkSchema(), request_.options(), draft_));
    NINES_RETURN_IF_ERROR(ReadRows(text, LinkSchema(), own, kMaxLinks - first,
                                   &TopologyTables::ReadLink));
    draft_.origins.links.continued[lines_before] = own.file;
    const std::string prefix =
        std::filesystem::path(file.name().empty() ? own.file : file.name())
            .stem()
            .string() +
        ":";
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

  absl::Status ReadRows(const Text& text, TableSchema schema, Origin& origin,
                        int limit, RowReader read) {
    origin = OriginOf(text);
    schema.max_rows = limit;
    NINES_ASSIGN_OR_RETURN(
        Table table,
        Table::Open(text, std::move(schema), request_.options(), draft_));
    return table.ForEachRow([&] { return (this->*read)(table); });
  }

  absl::Status ReadNode(const Table& table) {
    v1::Node& node = draft_.AddNode(table.Cell("id"), table.line());
    nodes_.Add(node.id());
    if (table.Cell("label") != node.id()) node.set_label(table.Cell("label"));
    NINES_RETURN_IF_ERROR(ReadFields(table, node, {"id", "label"}));
    return KeepOneFigure(table, node, redundant_);
  }

  absl::Status ReadSrlg(const Table& table) {
    srlgs_.Add(table.Cell("id"));
    v1::Srlg& srlg = draft_.AddSrlg("", table.line());
    NINES_RETURN_IF_ERROR(ReadFields(table, srlg));
    return KeepOneFigure(table, srlg, redundant_);
  }

  // Without a table of their own, nodes and SRLGs exist by being named.
  std::string NodeNamed(const std::string& name, int line) {
    std::optional<std::string> id = nodes_.Resolve(name);
    if (!id && !has_nodes_) nodes_.Add(draft_.AddNode(name, line).id());
    return id.value_or(name);
  }

  std::string SrlgNamed(const std::string& name, int line) {
    std::optional<std::string> id = srlgs_.Resolve(name);
    if (!id && !has_srlgs_) srlgs_.Add(draft_.AddSrlg(name, line).id());
    return id.value_or(name);
  }

  absl::Status ReadSrlgLists(const Table& table, v1::Link& link) {
    absl::flat_hash_set<std::string> known(link.srlgs().begin(),
                                           link.srlgs().end());
    const auto add = [&](const std::string& name) {
      const std::string id = SrlgNamed(name, table.line());
      if (known.insert(id).second) link.add_srlgs(id);
    };
    for (const std::string& list : table.AllCells("srlgs")) {
      if (srlgs_.Knows(list)) {
        add(list);
        continue;
      }
      const absl::StatusOr<std::vector<std::string>> names = ReadList(list);
      if (!names.ok())
        return table.Fault("srlgs", std::string(names.status().message()));
      for (const std::string& name : *names) {
        // Spaces separate too, where the table of SRLGs knows no such name.
        const bool spaced = has_srlgs_ && !srlgs_.Knows(name);
        for (const absl::string_view word :
             absl::StrSplit(name, spaced ? ' ' : '\n', absl::SkipEmpty()))
          add(std::string(word));
      }
    }
    return draft_.CountMemberships(link.srlgs_size());
  }

  // One cable may have a row for each of its ducts.
  absl::Status ContinueLink(const Table& table) {
    if (table.AddsMoreThan("srlgs") || one_way_.empty())
      return table.Fault("source",
                         "its ends are merged with those above, but it has "
                         "figures of its own; if it is another cable, give "
                         "each an id, and otherwise make one row of them");
    return ReadSrlgLists(table, *draft_.topology.mutable_links()->rbegin());
  }

  absl::Status ReadLink(const Table& table) {
    const int line = table.line();
    for (const char* end : {"source", "target"}) {
      const std::string& name = table.Cell(end);
      if (!name.empty() && IsBlank(name) && !MayBeAName(name) &&
          !nodes_.Knows(name))
        return table.Fault(
            end, Quote(name) + " is no site, and a link needs both its ends");
    }
    if (table.Continues("source") && table.Continues("target") &&
        (table.Continues("id") || table.Cell("id").empty()))
      return ContinueLink(table);
    const std::string source = NodeNamed(table.Cell("source"), line);
    v1::Link& link = draft_.AddLink(
        table.Cell("id"), source, NodeNamed(table.Cell("target"), line), line);
    NINES_ASSIGN_OR_RETURN(const bool two_way, table.Flag("two_way"));
    draft_.parallels_are_meant = draft_.parallels_are_meant || two_way;
    one_way_.push_back(!two_way && !table.Cell("two_way").empty());
    NINES_RETURN_IF_ERROR(ReadSrlgLists(table, link));
    NINES_RETURN_IF_ERROR(
        draft_.Fill(table, link, {"id", "source", "target", "srlgs"}));
    NINES_RETURN_IF_ERROR(table.Number("return_length_km", [&](double length) {
      uneven_ += link.has_length_km() && length != link.length_km() ? 1 : 0;
      link.set_length_km(std::max(length, link.length_km()));
    }));
    return KeepOneFigure(table, link, redundant_);
  }

  const v1::ImportTopologyRequest& request_;
  Draft& draft_;
  KnownIds nodes_;
  KnownIds srlgs_;
  bool has_nodes_ = false;
  bool has_srlgs_ = false;
  // For each link, whether its row says so.
  std::vector<bool> one_way_;
  size_t redundant_ = 0;
  size_t uneven_ = 0;
};

absl::Status ReadTables(TableTexts texts,
                        const v1::ImportTopologyRequest& request,
                        Draft& draft) {
  NINES_ASSIGN_OR_RETURN(const bool whole,
                         ReadElementTable(texts.links, draft));
  if (whole && (request.has_nodes() || request.has_srlgs() ||
                !request.more_links().empty()))
    return BadRequest(texts.links.name,
                      " holds a whole topology, so it takes no further tables");
  if (whole) return absl::OkStatus();
  if (request.has_nodes()) {
    NINES_ASSIGN_OR_RETURN(texts.nodes, LoadTable(request.nodes(), NodeSchema(),
                                                  request.options(), draft));
  }
  if (request.has_srlgs()) {
    NINES_ASSIGN_OR_RETURN(texts.srlgs, LoadTable(request.srlgs(), SrlgSchema(),
                                                  request.options(), draft));
  }
  return TopologyTables(request, draft).Read(texts);
}

}  // namespace

absl::Status ReadTopologyTables(Text links,
                                const v1::ImportTopologyRequest& request,
                                Draft& draft) {
  return ReadTables({std::move(links)}, request, draft);
}

absl::Status ReadTopologyWorkbook(const v1::ImportTopologyRequest& request,
                                  Draft& draft) {
  NINES_ASSIGN_OR_RETURN(
      Workbook workbook,
      Workbook::Open(request.file(), request.options(), draft));
  TableTexts texts;
  NINES_ASSIGN_OR_RETURN(texts.links, workbook.Take(LinkSchema()));
  if (!request.has_nodes() && !IsElementTable(texts.links)) {
    NINES_ASSIGN_OR_RETURN(texts.nodes, workbook.TakeIfThere(NodeSchema()));
  }
  if (!request.has_srlgs() && !IsElementTable(texts.links)) {
    NINES_ASSIGN_OR_RETURN(texts.srlgs, workbook.TakeIfThere(SrlgSchema()));
  }
  workbook.WarnOfTheRest();
  return ReadTables(std::move(texts), request, draft);
}

}  // namespace nines
