// Plans, spines and upgrades for people to read.
#pragma once

#include "nines/v1/design.pb.h"

namespace nines {

void PrintPlan(const v1::Plan& plan);
void PrintSpine(const v1::Spine& spine);
void PrintUpgrades(const v1::Upgrades& upgrades);

}  // namespace nines
