// How each impaired reservation of one topology stood after the last change:
// enough to find it, and to tell whether the next change alters it. Figures and
// words are never stored, but worked out when they are read. Part of the
// caller's transaction.
#pragma once

#include "service/circuits/tables/reservation_table.h"

namespace nines {

// Bit i stands for the Impairment with the number i.
using ImpairmentSet = int64_t;

constexpr ImpairmentSet Only(int impairment) {
  return int64_t{1} << impairment;
}
inline constexpr ImpairmentSet kAnyImpairment = -1;

// All zero for a reservation that is not impaired.
struct Standing {
  ImpairmentSet kinds = 0;
  // The set of its paths that are down.
  int64_t down = 0;
  // Of the paths, elements and circuits that its findings name.
  int64_t digest = 0;
  // The last whose change made it worse; zero if none has.
  int64_t revision = 0;

  // Of a reservation that has been assessed, without `revision`.
  static Standing Of(const v1::Reservation& reservation);
  bool WorseThan(const Standing& before) const {
    return (kinds & ~before.kinds) != 0 || (down & ~before.down) != 0;
  }
};

using Standings = absl::flat_hash_map<std::string, Standing>;

class ImpairmentTable {
 public:
  ImpairmentTable(Transaction& transaction, std::string topology)
      : transaction_(transaction), topology_(std::move(topology)) {}

  // Those of these different ids that are impaired.
  absl::StatusOr<Standings> FindAll(std::span<const std::string> ids);
  // The first `count` ids above `after` that have one of `kinds`, and
  // `revision` unless that is zero.
  absl::StatusOr<Ids> IdsAfter(const std::string& after, int64_t count,
                               ImpairmentSet kinds = kAnyImpairment,
                               int64_t revision = 0);
  absl::StatusOr<int64_t> Count();

  absl::Status Set(const Standings& standings);

 private:
  Transaction& transaction_;
  std::string topology_;
};

}  // namespace nines
