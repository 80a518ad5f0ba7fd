#include "service/store/postgres_schema.h"

#include <algorithm>

#include "service/base/log.h"
#include "service/base/status.h"

namespace nines {
namespace {

// The first schema of the path that exists, the path, whether the address gave
// it, and whether the address asks for a new store.
constexpr const char* kSelectPath =
    "SELECT current_schema(), setting, source, "
    "current_setting('nines.new_store', true) "
    "FROM pg_settings WHERE name = 'search_path'";

// The stores that this role may read, with the columns of a StoreSchema. A role
// has no use for the others, so they are not what its address meant.
constexpr const char* kSelectStores = R"sql(
SELECT nspname,
  CAST(array_position(current_schemas(false), nspname) AS BIGINT),
  CAST(CAST(pg_get_userbyid(relowner) = current_user AS INT) AS BIGINT),
  CAST(CAST(nspname IN ('public', current_user) OR EXISTS (
    SELECT 1 FROM pg_db_role_setting, unnest(setconfig) AS setting
    WHERE setdatabase IN (0, (
        SELECT oid FROM pg_database WHERE datname = current_database()))
      AND (setrole = 0 OR pg_get_userbyid(setrole) = session_user)
      AND starts_with(setting, 'search_path=')
      AND CAST(nspname AS TEXT) =
        ANY (regexp_split_to_array(setting, '"?(=|, )"?|"$'))
  ) AS INT) AS BIGINT)
FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
WHERE relname = 'nines_format' AND relkind = 'r' AND relpersistence <> 't'
  AND has_table_privilege(pg_class.oid, 'SELECT')
ORDER BY 2, 1)sql";

constexpr const char* kSelectOthersStores =
    "SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = "
    "relnamespace WHERE relname = 'nines_format' AND relkind = 'r' AND NOT "
    "has_table_privilege(pg_class.oid, 'SELECT') ORDER BY 1";

struct StoreSchema {
  std::string name;
  bool on_path = false;
  // Whether this role made it.
  bool owned = false;
  // Whether an address that names no schema would lead to it.
  bool usual = false;
};

// Those on the path first, in its order.
absl::StatusOr<std::vector<StoreSchema>> FindStores(Transaction& session) {
  NINES_ASSIGN_OR_RETURN(const Rows rows, session.Query(kSelectStores, {}));
  std::vector<StoreSchema> stores;
  for (const Row& row : rows)
    stores.push_back(
        {row.Text(0), row.Int(1) > 0, row.Int(2) > 0, row.Int(3) > 0});
  return stores;
}

std::string NamesOf(const std::vector<StoreSchema>& stores) {
  std::vector<std::string> names;
  names.reserve(stores.size());
  for (const StoreSchema& store : stores) names.push_back(Quote(store.name));
  return Listed(names);
}

}  // namespace

absl::StatusOr<std::string> ChooseSchema(Transaction& session) {
  NINES_ASSIGN_OR_RETURN(const Rows path, session.Query(kSelectPath, {}));
  NINES_ASSIGN_OR_RETURN(const std::vector<StoreSchema> stores,
                         FindStores(session));
  const std::string& first = path[0].Text(0);
  const bool named = path[0].Text(2) == "client";
  const bool new_store = path[0].Text(3) == "on";
  if (!stores.empty() && stores[0].name == first) return first;

  if (!named && !new_store && !stores.empty() &&
      (stores[0].on_path || (stores.size() == 1 && stores[0].owned))) {
    Log(LogLevel::kWarning, "the store is not in search_path's first schema",
        {{"schema", stores[0].name}, {"search_path", path[0].Text(1)}});
    return stores[0].name;
  }
  if (first.empty()) {
    return BadRequest("search_path (", path[0].Text(1),
                      ") has no schema that exists and that this role may use; "
                      "schemas with a store: ",
                      NamesOf(stores));
  }
  if (new_store) return first;
  if (stores.empty()) {
    // With "$user" on the path, a change of role is a change of schema.
    NINES_ASSIGN_OR_RETURN(const std::vector<std::string> others,
                           session.Texts(kSelectOthersStores, {}));
    if (!others.empty()) {
      Log(LogLevel::kWarning,
          "the schema has no store yet, though other roles have",
          {{"schema", first}, {"others", Listed(others)}});
    }
    return first;
  }
  // Where every store is reached by naming its schema, so is a new one made.
  if (named && std::ranges::none_of(stores, [](const StoreSchema& store) {
        return store.on_path || store.usual;
      })) {
    Log(LogLevel::kWarning, "the schema has no store yet, though others have",
        {{"schema", first}, {"others", NamesOf(stores)}});
    return first;
  }
  return BadRequest(
      "search_path leads to the schema ", Quote(first),
      ", which has no store, but there is one in ", NamesOf(stores),
      "; to use one, give the address the option -csearch_path=SCHEMA; to make "
      "another, add the option -cnines.new_store=on");
}

absl::Status PinSchema(Transaction& session, const std::string& schema) {
  return session.Execute(
      "SELECT set_config('search_path', quote_ident($1), false)", {schema});
}

}  // namespace nines
