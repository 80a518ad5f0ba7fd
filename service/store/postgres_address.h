// The address of a PostgreSQL store, in either of libpq's forms: a URI, or
// "host=… dbname=…". It may hold a password, so no error quotes it.
//
// libpq's asynchronous connection blocks while it resolves a name, and never
// gives up on one host to try the next. So an address is taken apart here, and
// libpq is given one numeric address at a time.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace nines {

// Whether it is meant as libpq's keywords, or is a URI that has lost a part.
bool LooksLikeAddress(const std::string& location);

struct PostgresHost {
  // libpq's `host`, `hostaddr` and `port`. Each may be empty.
  std::string name;
  std::string number;
  std::string port;

  bool operator==(const PostgresHost&) const = default;
  // "db.example.com:5432 (192.0.2.1)".
  std::string Label() const;
  // Itself once for each numeric address that its name has. Waits as long as
  // the thread's patience lasts.
  absl::StatusOr<std::vector<PostgresHost>> Resolve() const;
};

class PostgresAddress {
 public:
  static absl::StatusOr<PostgresAddress> Parse(const std::string& location);

  // "postgresql://host/database", without the user and the password.
  std::string Name() const;
  // In order, from the address, the environment or the service file as it is
  // now.
  absl::StatusOr<std::vector<PostgresHost>> Hosts() const;
  // For libpq: the address with this host alone.
  std::string On(const PostgresHost& host) const;

 private:
  using Options = std::map<std::string, std::string>;

  explicit PostgresAddress(Options options) : options_(std::move(options)) {}

  Options options_;
};

}  // namespace nines
