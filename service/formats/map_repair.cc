#include "service/formats/map_repair.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/geo/box_index.h"
#include "core/geo/joining.h"
#include "core/geo/near_misses.h"
#include "core/model/probability.h"
#include "service/base/limits.h"
#include "service/base/status.h"
#include "service/formats/map_ids.h"
#include "service/topology/geometry.h"

namespace nines {
namespace {

// Operators' maps often put a site at its town's centre, and end the line at
// the edge. Beyond this, the line probably leads elsewhere.
constexpr double kFarFromSiteM = 2000;
// Keeps the MTBF of a piece of no length finite.
constexpr double kLeastShare = 1e-9;

// Weights add along a line, so a piece has its share of the weight.
double ShareOfChance(double chance, double share) {
  return chance > 0 && chance < 1 ? DownChance(-std::log1p(-chance) * share)
                                  : chance;
}

// What is out of range stays so, for validation to name.
void KeepShare(double share, v1::Link& link) {
  if (link.has_length_km()) link.set_length_km(share * link.length_km());
  if (link.has_delay_ms()) link.set_delay_ms(share * link.delay_ms());
  if (link.has_cost()) link.set_cost(share * link.cost());
  if (link.has_mtbf_hours())
    link.set_mtbf_hours(std::min(kMaxQuantity, link.mtbf_hours() / share));
  if (link.availability() > 0 && link.availability() < 1)
    link.set_availability(std::pow(link.availability(), share));
  if (link.has_unavailability())
    link.set_unavailability(ShareOfChance(link.unavailability(), share));
  if (link.has_unavailability_low())
    link.set_unavailability_low(
        ShareOfChance(link.unavailability_low(), share));
  if (link.has_unavailability_high())
    link.set_unavailability_high(
        ShareOfChance(link.unavailability_high(), share));
}

// Negative if it has none.
double FigureOfSite(const v1::Node& node) {
  if (node.has_unavailability()) return node.unavailability();
  if (node.has_availability()) return 1 - node.availability();
  return node.has_mtbf_hours()
             ? node.mttr_hours() / (node.mtbf_hours() + node.mttr_hours())
             : -1;
}

std::string NameOfSite(const v1::Node& node) {
  return Quote(node.label().empty() ? node.id() : node.label());
}

// Of round distances, the least that joins anything, the least that joins all
// that can be, and two between.
std::string SnapAdvice(const JoinedDrawing& joined, double snap_m) {
  std::vector<std::pair<double, size_t>> steps;
  for (int power = 0; power <= 5; ++power) {
    for (const int digit : {1, 2, 5}) {
      const double distance_m = digit * std::pow(10, power);
      const size_t closed =
          std::ranges::upper_bound(joined.gaps_m, distance_m) -
          joined.gaps_m.begin();
      if (distance_m >= snap_m && distance_m <= joined.searched_m &&
          closed > (steps.empty() ? 0 : steps.back().second))
        steps.emplace_back(distance_m, closed);
    }
  }
  if (steps.empty())
    return joined.searched_m > snap_m
               ? "no two are within " + GapText(joined.searched_m)
               : "it is too dense to say which --snap would join them";
  std::vector<std::string> advice;
  const size_t last = steps.size() - 1;
  for (const size_t i : std::set<size_t>{0, last / 3, 2 * last / 3, last}) {
    std::string distance = GapText(steps[i].first);
    std::erase(distance, ' ');
    advice.push_back(absl::StrCat("--snap ", distance, " leaves ",
                                  joined.parts - steps[i].second));
  }
  return absl::StrJoin(advice, ", ");
}

class MapRepairer {
 public:
  MapRepairer(std::optional<double> snap_m, Draft& draft)
      : snap_m_(snap_m.value_or(kDefaultSnapM)),
        close_gaps_(snap_m.has_value()),
        draft_(draft),
        nodes_(*draft.topology.mutable_nodes()),
        links_(*draft.topology.mutable_links()) {}

  absl::Status Run(MapSources sources) {
    sources.files.resize(nodes_.size());
    sources.whole_links.resize(links_.size());
    draft_.origins.nodes.lines.resize(nodes_.size());
    draft_.origins.links.lines.resize(links_.size());
    absl::flat_hash_set<std::string> in_use;
    for (const v1::Link& link : links_) {
      if (!link.down()) in_use.insert({link.source(), link.target()});
    }
    for (int i = 0; i < nodes_.size(); ++i) {
      const v1::Node& node = nodes_[i];
      Drawing::Site& site = drawing_.sites.emplace_back();
      site.file = sources.files[i];
      site.down =
          node.down() || (sources.IsMade(i) && !in_use.contains(node.id()));
      if (node.has_latitude() && node.has_longitude() &&
          std::abs(node.latitude()) <= 90 && std::abs(node.longitude()) <= 180)
        site.position = {node.longitude(), node.latitude()};
      sites_.try_emplace(node.id(), i);
    }
    for (int i = 0; i < links_.size(); ++i)
      NINES_RETURN_IF_ERROR(
          InFile(draft_.origins.links.file + ", link " + Quote(links_[i].id()),
                 AddCables(i, sources.whole_links[i] && !close_gaps_)));
    WarnOfNamedEnds();
    std::optional<JoinedDrawing> joined =
        JoinDrawing(drawing_, {snap_m_, close_gaps_, kMaxLinks});
    if (!joined)
      return Error(v1::ERROR_REASON_LIMIT_EXCEEDED, draft_.origins.links.file,
                   ": too many sites and lines lie within ", GapText(snap_m_),
                   " of each other to join them; give a smaller --snap");
    joined_ = std::move(*joined);
    AddJunctions();
    KeepEarliestIds();
    NINES_RETURN_IF_ERROR(At(draft_.origins.links.file, ReplaceLinks()));
    MergeSites();
    WarnOfParts();
    return absl::OkStatus();
  }

 private:
  // Infinite if the site has no position.
  double DistanceToM(uint32_t site, Position at) const {
    const std::optional<Position>& position = drawing_.sites[site].position;
    return position ? DistanceM(*position, at) : kInfinity;
  }

  absl::Status AddCables(int number, bool whole) {
    v1::Link& link = links_[number];
    NINES_ASSIGN_OR_RETURN(std::vector<Line> parts,
                           ParseGeometry(link.geometry()));
    std::array<uint32_t, 2> ends = {kLooseEnd, kLooseEnd};
    for (const int end : {0, 1}) {
      const std::string& name = end == 0 ? link.source() : link.target();
      if (const auto found = sites_.find(name);
          !name.empty() && found != sites_.end()) {
        ends[end] = found->second;
      } else if (!name.empty() || parts.empty()) {
        return BadFile("its end ", Quote(name), " is not among the nodes");
      }
    }
    if (parts.size() > 1 && ends != Drawing::Cable().ends)
      return BadFile("its geometry must be one LINESTRING");
    if (parts.empty()) parts.emplace_back();
    for (Line& line : parts) {
      if (line.size() == 1) return BadFile("its geometry is a point");
      Drawing::Cable cable = {std::move(line), ends, whole, link.down()};
      if (ends[0] == ends[1] && ends[0] != kLooseEnd && !OpenLoop(cable)) {
        loops_m_.push_back(LengthM(cable.line));
        if (loops_m_.back() > snap_m_) long_loops_.push_back(Quote(link.id()));
        continue;
      }
      if (!cable.line.empty()) Orient(cable, link);
      drawing_.cables.push_back(std::move(cable));
      link_of_cable_.push_back(number);
    }
    return absl::OkStatus();
  }

  // For a cable that names one site for both ends: if its line leads to
  // another, that is its target.
  bool OpenLoop(Drawing::Cable& cable) {
    const uint32_t own = cable.ends[0];
    if (cable.line.empty() || !drawing_.sites[own].position) return false;
    const Position far = DistanceToM(own, cable.line.front()) >
                                 DistanceToM(own, cable.line.back())
                             ? cable.line.front()
                             : cable.line.back();
    double nearest_m = std::min(kFarFromSiteM, DistanceToM(own, far) / 2);
    if (nearest_m <= kSamePlaceM) return false;
    if (!site_index_) {
      std::vector<Box> boxes;
      for (const Drawing::Site& site : drawing_.sites) {
        const Point at = site.position ? ToPoint(*site.position) : Point();
        boxes.push_back(Box::Around(at, at));
      }
      site_index_.emplace(boxes);
    }
    std::vector<uint32_t> near;
    site_index_->Meeting(Box::Around(ToPoint(far), ToPoint(far), nearest_m),
                         near);
    for (const uint32_t site : near) {
      if (drawing_.sites[site].file != drawing_.sites[own].file ||
          (drawing_.sites[site].down && !cable.down) ||
          DistanceToM(site, far) >= nearest_m)
        continue;
      nearest_m = DistanceToM(site, far);
      cable.ends[1] = site;
    }
    opened_ += cable.ends[1] != own ? 1 : 0;
    return cable.ends[1] != own;
  }

  void Orient(Drawing::Cable& cable, v1::Link& link) {
    // From each named site to the line's first and last position.
    std::array<std::array<double, 2>, 2> gaps_m{};
    for (const int end : {0, 1}) {
      const uint32_t site = cable.ends[end];
      if (site != kLooseEnd && drawing_.sites[site].position)
        gaps_m[end] = {DistanceToM(site, cable.line.front()),
                       DistanceToM(site, cable.line.back())};
    }
    const bool reversed =
        gaps_m[0][1] + gaps_m[1][0] + kSamePlaceM < gaps_m[0][0] + gaps_m[1][1];
    if (reversed) {
      std::ranges::reverse(cable.line);
      link.set_geometry(GeometryText(cable.line));
      ++reversed_;
    }
    const double gap_m = reversed ? std::max(gaps_m[0][1], gaps_m[1][0])
                                  : std::max(gaps_m[0][0], gaps_m[1][1]);
    if (gap_m > std::max(kFarFromSiteM, snap_m_))
      astray_.emplace_back(-gap_m, link.id());
    const auto loose = std::ranges::count(cable.ends, kLooseEnd);
    ++by_loose_ends_[loose];
  }

  void WarnOfNamedEnds() {
    draft_.Warn("reversed", reversed_, "line", " drawn from end to start");
    if (by_loose_ends_[0] + by_loose_ends_[1] > 0)
      draft_.Warn("went by position for", by_loose_ends_[1] + by_loose_ends_[2],
                  "line", " lacking a named end");
    draft_.Warn("gave", opened_, "link",
                " from a node to itself the site that the line leads to");
    double loops_m = 0;
    for (const double length_m : loops_m_) loops_m += length_m;
    draft_.Warn("skipped", loops_m_.size(), "link",
                " from a node to itself" +
                    (long_loops_.empty()
                         ? ""
                         : absl::StrCat(", with ", GapText(loops_m),
                                        " of line that leads to no other: ",
                                        Listed(long_loops_, 4))));
    std::ranges::sort(astray_);
    std::vector<std::string> names;
    names.reserve(astray_.size());
    for (const auto& [negated_m, id] : astray_)
      names.push_back(absl::StrCat(Quote(id), " (", GapText(-negated_m), ")"));
    draft_.Warn("check", names.size(), "link",
                " whose line ends far from a site that it names; the name "
                "holds, and the length is the line's unless one is given: " +
                    Listed(names, 4));
  }

  void AddJunctions() {
    FreshIds ids(nodes_);
    for (const Position& at : joined_.junctions) {
      v1::Node& node = draft_.AddNode(ids.Take(PlaceId(at)));
      node.set_longitude(at.longitude);
      node.set_latitude(at.latitude);
    }
    draft_.Warn("made", joined_.junctions.size() - joined_.rings, "site",
                " where lines end without one, named by position");
    draft_.Warn("joined", joined_.moved_ends, "end",
                " of lines across a gap, the widest of " +
                    GapText(joined_.farthest_move_m));
    draft_.Warn("split lines at", joined_.splits, "place",
                " where another ends or a site lies on them");
    draft_.Warn("halved", joined_.rings, "closed ring",
                " at a site made for it");
    draft_.Warn("left lines in service as they are at", joined_.left_beside,
                "place",
                " where a site or an end that is out of service lies "
                "on them, which is not joined to them");
  }

  // A site that is down becomes one in service even of a later file.
  void KeepEarliestIds() {
    for (int site = static_cast<int>(joined_.became.size()); site-- > 0;) {
      if (const int kept = static_cast<int>(joined_.became[site]); kept > site)
        nodes_[kept].mutable_id()->swap(*nodes_[site].mutable_id());
    }
  }

  const v1::Node& NodeOf(uint32_t site) const {
    return nodes_[static_cast<int>(site)];
  }

  // Adds the links that one has become.
  void AddPieces(v1::Link whole, int place,
                 std::span<const JoinedDrawing::Piece> pieces, FreshIds& ids) {
    const auto line_of = [&](const JoinedDrawing::Piece& piece) -> const Line& {
      return piece.line.empty() ? drawing_.cables[piece.cable].line
                                : piece.line;
    };
    const bool same_line = pieces.size() == 1 && pieces[0].line.empty() &&
                           std::ranges::count(whole.geometry(), '(') <= 1;
    const std::string geometry = std::exchange(*whole.mutable_geometry(), "");
    double total_m = 0;
    for (const JoinedDrawing::Piece& piece : pieces)
      total_m += pieces.size() > 1 ? LengthM(line_of(piece)) : 0;
    for (size_t i = 0; i < pieces.size(); ++i) {
      v1::Link& link = draft_.AddLink("", "", "", place) = whole;
      link.set_source(NodeOf(pieces[i].ends[0]).id());
      link.set_target(NodeOf(pieces[i].ends[1]).id());
      link.set_geometry(same_line ? geometry
                                  : GeometryText(line_of(pieces[i])));
      if (pieces.size() == 1) return;
      link.set_id(ids.Take(absl::StrCat(whole.id(), "/", i + 1)));
      link.add_aliases(whole.id());
      KeepShare(std::max(kLeastShare, LengthM(line_of(pieces[i])) /
                                          std::max(total_m, kLeastShare)),
                link);
    }
  }

  absl::Status ReplaceLinks() {
    FreshIds ids(links_);
    auto drawn = std::exchange(links_, {});
    const std::vector<int> places =
        std::exchange(draft_.origins.links.lines, {});
    const auto numbered_before =
        std::exchange(*draft_.topology.mutable_numbered_links(), {});
    const absl::flat_hash_set<std::string> numbered(numbered_before.begin(),
                                                    numbered_before.end());
    std::span<const JoinedDrawing::Piece> rest = joined_.pieces;
    size_t kept = 0;
    size_t in_parts = 0;
    size_t copied_bytes = 0;
    for (; !rest.empty(); ++kept) {
      const int number = link_of_cable_[rest[0].cable];
      size_t count = 1;
      while (count < rest.size() && link_of_cable_[rest[count].cable] == number)
        ++count;
      in_parts += rest[0].cable != rest[count - 1].cable ? 1 : 0;
      copied_bytes += (count - 1) * (drawn[number].ByteSizeLong() -
                                     drawn[number].geometry().size());
      if (copied_bytes > kMaxFileBytes)
        return Error(v1::ERROR_REASON_LIMIT_EXCEEDED,
                     "the pieces of its lines come to more than the limit of ",
                     kMaxFileBytes >> 20, " MiB");
      const bool unnamed = numbered.contains(drawn[number].id());
      const int first = links_.size();
      AddPieces(std::move(drawn[number]), places[number], rest.first(count),
                ids);
      for (int i = first; unnamed && i < links_.size(); ++i)
        draft_.topology.add_numbered_links(links_[i].id());
      rest = rest.subspan(count);
    }
    draft_.Warn("made a link of each part of", in_parts, "line",
                " whose parts do not follow each other");
    draft_.Warn("skipped", drawn.size() - kept - loops_m_.size(), "line",
                " within reach of one site only");
    AddBridges(joined_.bridges, false, ids);
    AddBridges(joined_.down_bridges, true, ids);
    return absl::OkStatus();
  }

  void AddBridges(std::span<const std::array<uint32_t, 2>> bridges, bool down,
                  FreshIds& ids) {
    std::vector<std::string> names;
    for (const auto& [a, b] : bridges) {
      const std::string& source = NodeOf(a).id();
      const std::string& target = NodeOf(b).id();
      draft_
          .AddLink(ids.Take(absl::StrCat("gap:", source, ":", target)), source,
                   target)
          .set_down(down);
      names.push_back(NameOfSite(NodeOf(a)) + " to " + NameOfSite(NodeOf(b)));
    }
    draft_.Warn(
        "added", names.size(), "link",
        absl::StrCat(down ? ", out of service," : "", " across gaps of up to ",
                     GapText(snap_m_), " between parts: ", Listed(names, 4)));
  }

  void MergeSites() {
    std::vector<std::string> apart;
    apart.reserve(joined_.neighbours.size());
    for (const auto& [a, b] : joined_.neighbours)
      apart.push_back(NameOfSite(NodeOf(a)) + " and " + NameOfSite(NodeOf(b)));
    draft_.Warn("kept apart", apart.size(), "pair",
                absl::StrCat(" of sites of one file within ", GapText(snap_m_),
                             ": ", Listed(apart, 4)));
    std::vector<bool> gone(nodes_.size());
    std::vector<std::string> merged;
    size_t differing = 0;
    size_t still_up = 0;
    for (uint32_t site = 0; site < joined_.became.size(); ++site) {
      if (joined_.became[site] == site) continue;
      v1::Node& kept = nodes_[static_cast<int>(joined_.became[site])];
      merged.push_back(NameOfSite(NodeOf(site)) + " into " + NameOfSite(kept));
      if (drawing_.sites[site].down &&
          !drawing_.sites[joined_.became[site]].down) {
        still_up += NodeOf(site).down() ? 1 : 0;
      } else {
        differing += AbsorbSite(NodeOf(site), kept) ? 1 : 0;
      }
      gone[site] = true;
    }
    if (merged.empty()) return;
    const auto redirect = [&](auto& edges) {
      for (auto& edge : edges) {
        for (std::string* end :
             {edge.mutable_source(), edge.mutable_target()}) {
          if (const auto found = sites_.find(*end); found != sites_.end())
            *end = NodeOf(joined_.became[found->second]).id();
        }
      }
    };
    redirect(*draft_.topology.mutable_demands());
    redirect(*draft_.topology.mutable_spans());
    draft_.RemoveNodes(gone);
    draft_.Warn("merged", merged.size(), "site",
                absl::StrCat(" into another within ", GapText(snap_m_), ": ",
                             Listed(merged, 6)));
    draft_.Warn("kept the worse of two figures for", differing, "merged site");
    draft_.Warn("kept in service", still_up, "merged site",
                " that another file has out of service");
  }

  void WarnOfParts() {
    if (joined_.parts <= 1 || links_.empty()) return;
    const bool any_down =
        std::ranges::any_of(drawing_.sites, &Drawing::Site::down) ||
        std::ranges::any_of(drawing_.cables, &Drawing::Cable::down);
    std::string advice = SnapAdvice(joined_, snap_m_);
    if (!close_gaps_ && !joined_.gaps_m.empty() && joined_.gaps_m[0] <= snap_m_)
      absl::StrAppend(&advice, "; the default of ", GapText(snap_m_),
                      " keeps OFDS spans whole and adds nothing to the ends "
                      "that a file names, but a given --snap joins there too");
    draft_.warnings.push_back(
        absl::StrCat(any_down ? "what is in service" : "the network",
                     " falls into ", joined_.parts, " parts: ", advice));
  }

  const double snap_m_;
  const bool close_gaps_;
  Draft& draft_;
  google::protobuf::RepeatedPtrField<v1::Node>& nodes_;
  google::protobuf::RepeatedPtrField<v1::Link>& links_;
  absl::flat_hash_map<std::string, uint32_t> sites_;
  std::optional<BoxIndex> site_index_;
  Drawing drawing_;
  std::vector<int> link_of_cable_;
  JoinedDrawing joined_;

  size_t reversed_ = 0;
  size_t opened_ = 0;
  std::array<size_t, 3> by_loose_ends_{};
  std::vector<double> loops_m_;
  std::vector<std::string> long_loops_;
  // The widest gap first.
  std::vector<std::pair<double, std::string>> astray_;
};

}  // namespace

absl::Status RepairMap(MapSources sources, std::optional<double> snap_m,
                       Draft& draft) {
  return MapRepairer(snap_m, draft).Run(std::move(sources));
}

bool AbsorbSite(const v1::Node& other, v1::Node& site) {
  const double own = FigureOfSite(site);
  const double theirs = FigureOfSite(other);
  const v1::Node first = site;
  if (theirs > own) site = other;
  site.set_id(first.id());
  site.set_label(first.label().empty() ? other.label() : first.label());
  if (const v1::Node& placed = first.has_latitude() ? first : other;
      placed.has_latitude()) {
    site.set_latitude(placed.latitude());
    site.set_longitude(placed.longitude());
  }
  if (first.has_delay_ms() || other.has_delay_ms())
    site.set_delay_ms(std::max(first.delay_ms(), other.delay_ms()));
  site.set_down(first.down() || other.down());
  site.set_drained(first.drained() || other.drained());
  return (own >= 0 && theirs >= 0 && own != theirs) ||
         first.down() != other.down();
}

std::string GapText(double distance_m) {
  return distance_m < 999.5
             ? absl::StrFormat("%.3g m", std::round(distance_m * 100) / 100)
         : distance_m < 999'500 ? absl::StrFormat("%.3g km", distance_m / 1000)
                                : absl::StrFormat("%.0f km", distance_m / 1000);
}

}  // namespace nines
