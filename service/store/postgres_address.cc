#include "service/store/postgres_address.h"

#include <libpq-fe.h>

#include <map>
#include <memory>

#include "service/base/status.h"

namespace nines {

absl::StatusOr<std::string> DescribePostgres(const std::string& uri) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      PQconninfoParse(uri.c_str(), nullptr), PQconninfoFree);
  std::map<std::string, std::string> values;
  for (const PQconninfoOption* option = options.get();
       option != nullptr && option->keyword != nullptr; ++option) {
    if (option->val != nullptr) values[option->keyword] = option->val;
  }
  const std::string& port = values["port"];
  std::string name =
      absl::StrCat("postgresql://", values["host"], port.empty() ? "" : ":",
                   port, "/", values["dbname"]);
  // A password with @, / or ? in it would spill into what errors quote.
  if (options == nullptr || name.find('@') != std::string::npos ||
      port.find_first_not_of("0123456789,") != std::string::npos) {
    return BadRequest(
        "the store's address is not of the form "
        "postgresql://USER@HOST:PORT/DATABASE; "
        "give the password in PGPASSWORD or PGPASSFILE");
  }
  return name;
}

}  // namespace nines
