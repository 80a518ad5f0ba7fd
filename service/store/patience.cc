#include "service/store/patience.h"

#include <utility>

namespace nines {
namespace {

thread_local Patience current_patience;

}  // namespace

WithPatience::WithPatience(Patience patience)
    : outer_(std::exchange(current_patience, std::move(patience))) {}

WithPatience::~WithPatience() { current_patience = std::move(outer_); }

const Patience& CurrentPatience() { return current_patience; }

}  // namespace nines
