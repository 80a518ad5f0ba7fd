#include "service/formats/columns.h"

#include <algorithm>

#include "core/routing/evaluator.h"
#include "nines/v1/topology.pb.h"
#include "service/topology/fields.h"

namespace nines {
namespace {

Column SourceColumn() {
  return {"source",
          "from aend enda src origin fromnode sourcenode nodea node1 sitea "
          "asite fromsite site",
          Quantity::kText, true};
}

Column TargetColumn(const std::string& name) {
  return {name,
          "target destination to zend endz bend endb dst dest tonode "
          "targetnode destinationnode "
          "nodeb nodez node2 siteb sitez bsite zsite tosite concentrator",
          Quantity::kText, true};
}

Column LinkIdColumn(bool required) {
  return {"id", "linkid link linkname cableid cable lineid edgeid name",
          Quantity::kText, required};
}

Column ElementColumn() {
  return {"element",
          "elementid affectedelement networkelement ne configurationitem ci "
          "cmdbci asset assetid resource "
          "component equipment object linkid link cable span nodeid node site "
          "srlg id name",
          Quantity::kText, true};
}

Column KindColumn() { return {"kind", "elementkind"}; }

Column ColumnOf(std::string_view name) {
  const Field& field = *std::ranges::find(AllFields(), name, &Field::name);
  return {field.name, field.spellings, field.quantity};
}

// Adds a column for each field of the element that has none yet.
template <class Element>
TableSchema WithFields(TableSchema schema) {
  for (const Field& field : FieldsOf(Element::descriptor())) {
    if (std::ranges::count(schema.columns, field.name, &Column::name) == 0)
      schema.columns.push_back(ColumnOf(field.name));
  }
  return schema;
}

}  // namespace

TableSchema LinkSchema() {
  return WithFields<v1::Link>({"links",
                               {SourceColumn(),
                                TargetColumn("target"),
                                LinkIdColumn(false),
                                {"two_way", "bidirectional"}}});
}

TableSchema NodeSchema() {
  return WithFields<v1::Node>(
      {"nodes",
       {{"id", "nodeid node siteid site name", Quantity::kText, true}}});
}

TableSchema SrlgSchema() {
  return WithFields<v1::Srlg>({"srlgs",
                               {{"id", "srlgid srlg riskgroup ductid duct name",
                                 Quantity::kText, true}}});
}

TableSchema RequestSchema() {
  return {"requests",
          {SourceColumn(),
           TargetColumn("destination"),
           ColumnOf("availability"),
           {"max_paths", "paths k", Quantity::kNumber}}};
}

TableSchema BookingSchema() {
  TableSchema schema = RequestSchema();
  schema.columns.insert(
      schema.columns.end(),
      {{"id", "circuitid circuit reservation name", Quantity::kText, true},
       {"bandwidth"},
       {"diverse_from"}});
  return schema;
}

std::string PathColumnName(int path) {
  return path == 0 ? "path" : "path_" + std::to_string(path + 1);
}

TableSchema CircuitSchema() {
  using enum Quantity;
  TableSchema schema = {
      "circuits",
      {{"id",
        "circuitid circuit circuitname serviceid service reservation name",
        kText, true},
       SourceColumn(),
       TargetColumn("destination"),
       {"path",
        "path1 workingpath workingroute working primarypath primaryroute "
        "primary mainpath mainroute main route route1 links",
        kText, true},
       {"path_2",
        "protectionpath protectionroute protectpath backuppath backuproute "
        "secondarypath secondaryroute standbypath route2 protection protect "
        "backup secondary"}},
      kMaxCircuits};
  for (int path = 2; path < kMaxPaths; ++path)
    schema.columns.push_back({PathColumnName(path)});
  schema.columns.insert(
      schema.columns.end(),
      {{"bandwidth"},
       {"bandwidth_unit"},
       ColumnOf("availability"),
       {"max_unavailability", "", kProbability},
       {"min_paths", "", kNumber},
       {"max_paths", "paths k", kNumber},
       {"disjoint", "disjointness"},
       {"max_delay_ms", "maxdelay maxlatency delaylimit", kMilliseconds},
       {"max_delay_difference_ms", "maxdelaydifference maxdifferentialdelay",
        kMilliseconds},
       {"max_hops", "", kNumber},
       {"max_length_km", "maxlength maxkm", kKilometres},
       {"diverse_from"},
       {"diversity"},
       {"via"},
       {"other_destinations", "orto"},
       {"exclude_links", "excludelink"},
       {"exclude_nodes", "excludenode"},
       {"exclude_srlgs", "excludesrlg"},
       {"objective"},
       {"method"},
       {"max_work"},
       {"max_seconds", "", kNumber},
       {"seed"},
       {"mma_iterations", "", kNumber},
       {"complete_paths", "", kNumber},
       {"decide_only"},
       {"fixed_path_count", "", kNumber},
       {"searched"},
       {"create_time"},
       {"expire_time"},
       // An export has these for people. They are not read.
       {"unavailability_now"},
       {"impairments_now"}});
  return schema;
}

TableSchema DemandSchema() {
  return {"demands",
          {SourceColumn(), TargetColumn("target"), ColumnOf("volume")}};
}

TableSchema SpineLinkSchema() {
  return {"links",
          {LinkIdColumn(true),
           {"on_availability", "on after availabilityafter",
            Quantity::kProbability, true},
           {"off_availability", "off before availabilitybefore",
            Quantity::kProbability}}};
}

TableSchema CandidateSchema() {
  TableSchema schema = LinkSchema();
  schema.kind = "candidates";
  for (Column& column : schema.columns)
    column.required = column.name == "id" || column.name == "cost";
  return schema;
}

TableSchema OutageSchema() {
  return {"outages",
          {ElementColumn(),
           KindColumn(),
           {"start",
            "starttime startdate started startedat outagestart begin began "
            "downsince from opened openedat "
            "opentime created createdat reported",
            Quantity::kText, true},
           {"end",
            "endtime enddate ended endedat outageend restored restoredat "
            "cleared to until resolved "
            "resolvedat closed closedat closetime"},
           {"duration", "downtime outageduration", Quantity::kHours}}};
}

TableSchema TypeSchema() {
  return {"types",
          {ElementColumn(),
           KindColumn(),
           {"type", "elementtype cabletype linktype medium class category",
            Quantity::kText, true}}};
}

std::vector<TableSchema> AllSchemas() {
  return {LinkSchema(),      NodeSchema(),    SrlgSchema(),
          BookingSchema(),   CircuitSchema(), DemandSchema(),
          SpineLinkSchema(), OutageSchema(),  TypeSchema()};
}

}  // namespace nines
