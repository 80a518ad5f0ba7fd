// A check's answer as a table and as a map.
#pragma once

#include "service/circuits/survey/survey.h"
#include "service/web/map_page.h"

namespace nines {

// `new_paths` is how many columns the improved routes need; zero for none.
std::string CheckTableHeader(int new_paths);
std::string CheckTableRow(const v1::CheckedCircuit& checked, int new_paths);

// Adds a circuit of the survey, unless the map is full or an end of it is gone.
void AddToMap(const Survey& survey, size_t index,
              const v1::CheckedCircuit& checked, MapContent& map);
void AddToMap(const v1::CheckSummary& summary, MapContent& map);

}  // namespace nines
