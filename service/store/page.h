// Lists in pages. A page's token is the last key that it holds, so entries that
// come and go between pages never make another repeat or go missing.
#pragma once

#include <algorithm>
#include <string>

#include "service/base/status.h"
#include "service/store/sql.h"

namespace nines {

// How many entries a request's page holds.
template <class Request>
absl::StatusOr<int64_t> PageSize(const Request& request) {
  if (request.page_size() < 0) return BadRequest("page_size is negative");
  if (Printable(request.page_token()) != request.page_token()) {
    return BadRequest("page_token is not from an earlier page");
  }
  return request.page_size() == 0 ? 100 : std::min(1000, request.page_size());
}

// Runs `select`, whose first column is the key and whose last parameter is the
// limit, and sets the response's next_page_token.
template <class Request, class Response>
absl::StatusOr<Rows> ReadPage(Transaction& transaction,
                              const std::string& select,
                              std::vector<SqlValue> parameters,
                              const Request& request, Response& response) {
  NINES_ASSIGN_OR_RETURN(const int64_t size, PageSize(request));
  parameters.emplace_back(size + 1);
  NINES_ASSIGN_OR_RETURN(Rows rows, transaction.Query(select, parameters));
  if (std::ssize(rows) > size) {
    rows.pop_back();
    response.set_next_page_token(rows.back().Text(0));
  }
  return rows;
}

}  // namespace nines
