// The best route that a circuit of a survey could have.
#pragma once

#include "service/circuits/survey/survey.h"

namespace nines {

// Sets the `improvement` of a circuit that has been checked, unless it keeps
// its rules and nothing better is found. The survey's loads come back as they
// were.
void Improve(Survey& survey, size_t index, const Control& control,
             v1::CheckedCircuit& checked);

}  // namespace nines
