// Tables of circuits: id, source, destination, path, path_2 and so on, and any
// column of a request.
#pragma once

#include "nines/v1/circuits.pb.h"
#include "service/formats/request_cells.h"

namespace nines {

struct CircuitRowReader {
  // Is told how many rows there are, before the first.
  std::function<void(size_t)> begin;
  // Is given each row with its line: the circuit, or what is wrong with its
  // cells. The circuit then has its id at most. An error ends the reading.
  std::function<absl::Status(const v1::Circuit&, int line,
                             const absl::Status& fault)>
      row;
};

// Of the list's table. Its names are not checked.
absl::Status ReadCircuitTable(const v1::CircuitList& list,
                              const CircuitRowReader& reader,
                              std::vector<std::string>& warnings);

Cells CellsOf(const v1::Circuit& circuit);

// Writes the columns that any row uses.
class CircuitTableWriter {
 public:
  CircuitTableWriter();

  // False once the table is too large to be read back.
  bool Add(const Cells& cells);
  std::string Finish() &&;

 private:
  std::vector<std::string> names_;
  std::vector<bool> used_;
  // All cells of all rows, each followed by kEndOfCell.
  std::string cells_;
};

}  // namespace nines
