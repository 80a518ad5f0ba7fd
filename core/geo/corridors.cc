#include "core/geo/corridors.h"

#include <numeric>
#include <optional>
#include <tuple>

#include "core/geo/corridor_pairs.h"
#include "core/geo/corridor_views.h"
#include "core/model/parallel.h"

namespace nines::geo {
namespace {

// A drawn stretch strays by at most this share of the distance, or that of its
// own length: a pixel, when it fills a screen.
constexpr double kDrawnShareOfDistance = 0.5;
constexpr double kDrawnShareOfLength = 1e-3;
// Kept free of a line's length, so that its charges fit in whatever order they
// are added up.
constexpr double kSumRounding = 1e-10;

// Makes groups of what their members see.
class GroupLedger {
 public:
  GroupLedger(std::span<const Track> tracks, const CorridorOptions& options)
      : tracks_(tracks),
        options_(options),
        sliver_m_(kCorridorResolution * options.distance_m),
        sets_(tracks.size()) {}

  void Add(uint32_t line, LineView& view, Tab& tab) {
    for (auto& [members, seen] : view) {
      const uint32_t number = sets_.Add(members, tab);
      entries_.resize(sets_.size());
      Entry& entry = entries_[number];
      if (entry.length_m >= sliver_m_) --lasting_;
      entry.length_m += seen.length_m / static_cast<double>(members.size());
      if (entry.length_m >= sliver_m_) ++lasting_;
      if (seen.share_m < seen.length_m)
        entry.divided.emplace_back(seen.length_m, seen.share_m);
      if (seen.length_m > entry.drawn.length_m) {
        entry.drawn_line = line;
        entry.drawn = std::move(seen);
      }
    }
    if (lasting_ > options_.max_groups) tab.End(GeoOutcome::kTooManyGroups);
  }

  std::vector<Corridor> Groups(Tab& tab) {
    for (Entry& entry : entries_) {
      double lost_m = 0;
      for (const auto& [seen_m, share_m] : entry.divided) {
        lost_m = std::max(lost_m, (seen_m - share_m) *
                                      std::min(1.0, entry.length_m / seen_m));
      }
      entry.charged_m = entry.length_m - lost_m;
    }
    const std::vector<uint32_t> kept = WithoutSlivers(tab);
    if (kept.size() > options_.max_groups) tab.End(GeoOutcome::kTooManyGroups);
    std::vector<Corridor> groups;
    for (const uint32_t number : kept) {
      if (!tab.Spend(1)) return {};
      const Entry& entry = entries_[number];
      groups.push_back(
          {sets_[number], entry.length_m, entry.charged_m, Drawn(entry, tab)});
    }
    return groups;
  }

 private:
  struct Entry {
    double length_m = 0;
    double charged_m = 0;
    // The length and the share in each view where the two differ.
    std::vector<std::pair<double, double>> divided;
    // The longest view.
    uint32_t drawn_line = 0;
    GroupView drawn;
  };

  // Adds each sliver to the smallest group that has all its members, if there
  // is one, so that no two lines lose what they share. Returns the rest.
  std::vector<uint32_t> WithoutSlivers(Tab& tab) {
    // Lengths as they were, so that the order among equals does not matter.
    std::vector<std::pair<size_t, double>> ranks;
    ranks.reserve(sets_.size());
    for (uint32_t number = 0; number < sets_.size(); ++number)
      ranks.emplace_back(sets_[number].size(), -entries_[number].length_m);
    std::vector<uint32_t> order(sets_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](uint32_t n) { return ranks[n]; });
    std::vector<uint32_t> kept;
    for (const uint32_t number : order) {
      const Entry& entry = entries_[number];
      std::optional<uint32_t> heir;
      if (entry.length_m < sliver_m_) {
        sets_.AnyLarger(sets_[number], tab, [&](uint32_t larger) {
          if (!heir || ranks[larger] < ranks[*heir]) heir = larger;
          return false;
        });
      }
      if (heir) {
        entries_[*heir].length_m += entry.length_m;
        entries_[*heir].charged_m += entry.charged_m;
      } else {
        kept.push_back(number);
      }
    }
    return kept;
  }

  std::vector<Line> Drawn(const Entry& entry, Tab& tab) const {
    std::vector<Line> lines;
    for (const auto [from_m, to_m] : entry.drawn.stretches) {
      const double tolerance_m =
          std::max(kDrawnShareOfDistance * options_.distance_m,
                   kDrawnShareOfLength * (to_m - from_m));
      Line& line = lines.emplace_back();
      for (const Point point :
           Simplified(tracks_[entry.drawn_line].Between(from_m, to_m),
                      tolerance_m, tab)) {
        line.push_back(ToPosition(point));
      }
      tab.Spend(100 * line.size());
    }
    return lines;
  }

  std::span<const Track> tracks_;
  CorridorOptions options_;
  double sliver_m_;
  SetFamily sets_;
  std::vector<Entry> entries_;
  size_t lasting_ = 0;  // How many are no slivers.
};

// A group's length is a mean, so a member that is in corridors from end to end
// may be charged a little over its own length. Its groups shrink to fit.
void FitCharges(std::span<const Track> tracks, std::vector<Corridor>& groups) {
  std::vector<double> charged_m(tracks.size());
  for (const Corridor& group : groups) {
    for (const uint32_t line : group.members)
      charged_m[line] += group.charged_m;
  }
  for (Corridor& group : groups) {
    double scale = 1;
    for (const uint32_t line : group.members) {
      scale = std::min(scale, (1 - kSumRounding) * tracks[line].length_m() /
                                  charged_m[line]);
    }
    group.length_m *= scale;
    group.charged_m *= scale;
  }
}

void TurnToLine(const Track& track, std::vector<LinePart>& intervals) {
  if (!track.reversed) return;
  std::ranges::reverse(intervals);
  for (LinePart& interval : intervals) {
    interval = {track.length_m() - interval.to_m,
                track.length_m() - interval.from_m};
  }
}

// For each line, its length near the others for which `counts(line, other)`.
template <class Counts>
std::vector<double> LengthsBesideM(const Corridors& corridors, Counts counts) {
  std::vector<std::vector<LinePart>> near(corridors.lines.size());
  const auto add = [&](uint32_t line, uint32_t other,
                       const std::vector<LinePart>& where) {
    if (counts(line, other))
      near[line].insert(near[line].end(), where.begin(), where.end());
  };
  for (const LinePair& pair : corridors.pairs) {
    add(pair.first, pair.second, pair.on_first);
    add(pair.second, pair.first, pair.on_second);
  }
  std::vector<double> lengths_m(near.size());
  for (size_t line = 0; line < near.size(); ++line) {
    lengths_m[line] = std::min(TotalM(United(std::move(near[line]))),
                               corridors.lines[line].length_m);
  }
  return lengths_m;
}

// Incomplete if the budget ends.
Corridors SearchCorridors(std::span<const Line> lines,
                          const CorridorOptions& options, Budget& budget) {
  const std::vector<Track> tracks =
      MakeTracks(lines, options.distance_m, budget);
  if (budget.ended()) return {};
  const std::vector<TrackTree> trees(tracks.begin(), tracks.end());
  Corridors found;
  LinePairs pairs = FindLinePairs(trees, options, budget);
  found.pairs = std::move(pairs.near);
  if (budget.ended()) return {};

  const CorridorViews views(trees, pairs.abreast, options.distance_m);
  GroupLedger ledger(tracks, options);
  Tab tab(budget);
  ParallelInOrder(
      lines.size(), budget.control().threads,
      [&](size_t line) -> std::optional<LineView> {
        Tab own(budget);
        LineView view = views.From(static_cast<uint32_t>(line), own);
        if (budget.ended()) return std::nullopt;
        return view;
      },
      [&](LineView& view, size_t done) {
        ledger.Add(static_cast<uint32_t>(done - 1), view, tab);
        budget.control().Report({"grouping lines", done, lines.size()});
      });
  if (budget.ended()) return {};
  found.groups = ledger.Groups(tab);
  FitCharges(tracks, found.groups);
  std::ranges::sort(found.groups, [](const Corridor& a, const Corridor& b) {
    return std::tie(b.length_m, a.members) < std::tie(a.length_m, b.members);
  });

  for (LinePair& pair : found.pairs) {
    TurnToLine(tracks[pair.first], pair.on_first);
    TurnToLine(tracks[pair.second], pair.on_second);
  }
  std::ranges::stable_sort(found.pairs, std::greater(), &LinePair::length_m);
  for (const Track& track : tracks) found.lines.push_back({track.length_m()});
  const std::vector<double> beside_m =
      LengthsBesideM(found, [](uint32_t, uint32_t) { return true; });
  for (size_t line = 0; line < lines.size(); ++line)
    found.lines[line].in_corridors_m = beside_m[line];
  return found;
}

}  // namespace
}  // namespace nines::geo

namespace nines {

Corridors FindCorridors(std::span<const Line> lines,
                        const CorridorOptions& options,
                        const Control& control) {
  geo::Budget budget(lines, control);
  Corridors found = geo::SearchCorridors(lines, options, budget);
  if (budget.ended()) found = {};
  found.outcome = budget.outcome();
  return found;
}

double LengthBesideOthersM(const Corridors& corridors,
                           const std::vector<bool>& chosen) {
  const std::vector<double> lengths_m =
      geo::LengthsBesideM(corridors, [&](uint32_t line, uint32_t other) {
        return chosen[line] && !chosen[other];
      });
  return std::accumulate(lengths_m.begin(), lengths_m.end(), 0.0);
}

}  // namespace nines
