#include "service/formats/import.h"

#include <algorithm>

#include "core/geo/near_misses.h"
#include "service/base/status.h"
#include "service/formats/cells.h"
#include "service/formats/gis_files.h"
#include "service/formats/gml.h"
#include "service/formats/json.h"
#include "service/formats/kml.h"
#include "service/formats/map_draft.h"
#include "service/formats/map_repair.h"
#include "service/formats/merge.h"
#include "service/formats/message_json.h"
#include "service/formats/numbers.h"
#include "service/formats/ofds.h"
#include "service/formats/sndlib_native.h"
#include "service/formats/topology_csv.h"
#include "service/formats/workbook/workbook.h"
#include "service/formats/xml.h"
#include "service/topology/fields.h"

namespace nines {
namespace {

constexpr const char* kTables = "CSV";
constexpr const char* kWorkbook = "workbook";

// Each of these returns the name of the format that it found.
using Format = absl::StatusOr<std::string>;

Format Named(const char* name, const absl::Status& read) {
  if (!read.ok()) return read;
  return name;
}

// A reader of maps leaves the draft empty, and adds to these.
using Maps = std::vector<MapFile>;

Format Keep(absl::StatusOr<MapsRead> read, Maps& maps) {
  if (!read.ok()) return read.status();
  std::ranges::move(read->maps, std::back_inserter(maps));
  return read->format;
}

absl::Status ReadOwnJson(const Text& text, Draft& draft) {
  NINES_ASSIGN_OR_RETURN(EntryLines lines,
                         ReadJsonMessage(text, draft.topology));
  draft.origins.nodes.lines = std::move(lines["nodes"]);
  draft.origins.links.lines = std::move(lines["links"]);
  draft.origins.srlgs.lines = std::move(lines["srlgs"]);
  draft.origins.spans.lines = std::move(lines["spans"]);
  draft.origins.demands.lines = std::move(lines["demands"]);
  return absl::OkStatus();
}

Format ReadJson(const Text& given, const std::string& layer, Draft& draft,
                Maps& maps) {
  NINES_RETURN_IF_ERROR(CheckJsonPositions(given));
  absl::StatusOr<std::vector<std::string>> outer = OuterKeys(given);
  const Text mended = {given.name,
                       outer.ok() ? "" : QuoteNonNumbers(given.content)};
  const Text& text = outer.ok() ? given : mended;
  if (!outer.ok()) outer = OuterKeys(mended);
  NINES_ASSIGN_OR_RETURN(const std::vector<std::string> keys, outer);
  const auto has = [&](std::initializer_list<const char*> names) {
    return std::ranges::find_first_of(keys, names) != keys.end();
  };
  if (has({"nodes"}) &&
      has({"directed", "multigraph", "graph", "edges", "adjacency"})) {
    return Named("NetworkX node-link JSON",
                 ReadNodeLink(Json::parse(text.content), draft));
  }
  // A network of OFDS may stand alone. Ours has no id.
  if (has({"id"}) && has({"spans"})) {
    if (const Json root = Json::parse(text.content); IsOfdsJson(root))
      return Keep(ReadOfdsJson(text.name, root), maps);
  }
  if (has({"nodes", "links"}))
    return Named("Nines JSON", ReadOwnJson(given, draft));
  if (has({"elements"}) && has({"connections"})) {
    return Named("GNPy",
                 InFile(text.name, ReadGnpy(Json::parse(text.content), draft)));
  }
  if (has({"features"}) ||
      (has({"type"}) && has({"geometry", "geometries", "coordinates"})))
    return Keep(ReadGeoJson(text.name, Json::parse(text.content), draft), maps);
  if (has({"topology", "networks", "network", "network-id", "data"})) {
    const Json root = Json::parse(text.content);
    if (const Json& inner = Member(root, "topology");
        !Member(inner, "elements").is_null())
      return Named("GNPy", InFile(text.name, ReadGnpy(inner, draft)));
    if (IsOfdsJson(root)) return Keep(ReadOfdsJson(text.name, root), maps);
    if (has({"networks", "network", "network-id", "data"}))
      return Named("IETF RFC 8345",
                   InFile(text.name, ReadIetf(root, layer, draft)));
  }
  return BadFile(text.name,
                 " is JSON, but not a topology: it has no \"nodes\", "
                 "\"elements\", \"features\" or \"networks\". Its keys: ",
                 Listed(keys));
}

Format ReadXml(const Text& text, const std::string& layer, Draft& draft,
               Maps& maps) {
  XmlFile file(text);
  NINES_RETURN_IF_ERROR(file.Parse());
  const std::string_view root = file.root().name();
  if (root == "graphml") return Named("GraphML", ReadGraphMl(file, draft));
  if (root == "kml" || root == "Document" || root == "Folder") {
    NINES_ASSIGN_OR_RETURN(maps.emplace_back(),
                           ReadKml(text.name, file, draft));
    return "KML";
  }
  if (root == "Workbook")
    return BadFile(text.name, " is a workbook of Excel 2003; save it as .xlsx");
  if (!file.root()
           .find_node([](pugi::xml_node node) {
             return std::string_view(node.name()) == "network-id";
           })
           .empty())
    return Named("IETF RFC 8345 XML",
                 InFile(text.name, ReadIetfXml(file, layer, draft)));
  if (root != "network") {
    return BadFile(text.name, " is XML with the root ", Quote(root),
                   ", not GraphML, KML, SNDlib, Net2Plan or RFC 8345");
  }
  if (!file.root().child("networkStructure").empty())
    return Named("SNDlib XML", ReadSndlibXml(file, draft));
  return Named("Net2Plan", ReadNet2Plan(file, layer, draft));
}

// Such a file would otherwise be taken for a table with a title.
bool HasPreamble(std::string_view text) {
  while (text.starts_with("//") || text.starts_with("```"))
    text = Trim(text.substr(std::min(text.find('\n'), text.size())));
  return text.starts_with('{') || text.starts_with('<');
}

Format ReadPacked(const v1::ImportTopologyRequest& request, Draft& draft,
                  Maps& maps) {
  NINES_ASSIGN_OR_RETURN(std::optional<MapFile> map,
                         ReadKmz(request.file(), draft));
  if (map) {
    maps.push_back(std::move(*map));
    return "KMZ";
  }
  // The tables of OFDS are read like any other where options name the columns.
  const Notes before = draft;
  absl::Status tables = ReadTopologyWorkbook(request, draft);
  if (tables.ok() || ReasonOf(tables) != v1::ERROR_REASON_INVALID_FILE)
    return Named(kWorkbook, tables);
  static_cast<Notes&>(draft) = before;
  draft.topology.Clear();
  absl::StatusOr<MapsRead> ofds = ReadOfdsWorkbook(request.file(), draft);
  if (ofds.ok() && ofds->maps.empty()) return tables;
  return Keep(std::move(ofds), maps);
}

Format Read(const v1::ImportTopologyRequest& request, Draft& draft,
            Maps& maps) {
  if (const GisFile kind = KindOfGisFile(request.file().content());
      kind != GisFile::kNone)
    return BadFile(draft.origins.links.file, " is ", GisFileName(kind),
                   ", which only the command line reads; convert it with "
                   "ogr2ogr -t_srs EPSG:4326 OUT.geojson FILE");
  if (IsWorkbook(request.file().content()))
    return ReadPacked(request, draft, maps);
  NINES_ASSIGN_OR_RETURN(
      Text text,
      DecodeText(request.file(), request.options().encoding(), draft.warnings));
  const std::string_view start = Trim(text.content);
  if (start.starts_with('{') || start.starts_with('['))
    return ReadJson(text, request.layer(), draft, maps);
  if (start.starts_with('<'))
    return ReadXml(text, request.layer(), draft, maps);
  if (HasPreamble(start))
    return BadFile(text.name,
                   " is JSON or XML after a comment or a Markdown fence; "
                   "remove those lines");
  if (IsSndlibNative(text))
    return Named("SNDlib native", ReadSndlibNative(text, draft));
  if (IsGml(text)) return Named("GML", ReadGml(text, draft));
  return Named(kTables, ReadTopologyTables(std::move(text), request, draft));
}

std::string NameOfFile(const v1::File& file) {
  return file.name().empty() ? "the file" : file.name();
}

// For one file of several. Only all together are held against the options.
v1::ImportTopologyRequest RequestFor(const v1::File& file,
                                     const v1::ImportTopologyRequest& all) {
  v1::ImportTopologyRequest request;
  *request.mutable_file() = file;
  request.set_layer(all.layer());
  request.set_capacity_unit(all.capacity_unit());
  v1::TableOptions& options = *request.mutable_options() = all.options();
  options.set_strict(false);
  for (const auto& [key, header] : all.options().columns())
    options.add_may_not_match(key);
  options.mutable_may_not_match()->MergeFrom(all.options().sheets());
  return request;
}

// Sites may come as a second map, and sites and SRLGs as tables.
absl::Status ReadBesideMap(const v1::ImportTopologyRequest& request,
                           Draft& draft, MapFile& map) {
  if (request.has_srlgs())
    NINES_RETURN_IF_ERROR(AddSrlgTable(request.srlgs(), map, draft));
  if (!request.has_nodes()) return absl::OkStatus();
  const v1::ImportTopologyRequest alone = RequestFor(request.nodes(), request);
  Draft notes(NameOfFile(alone.file()), alone);
  Maps sites;
  const Format format = Read(alone, notes, sites);
  if (!format.ok() || sites.empty()) {
    const absl::Status table = AddSiteTable(request.nodes(), map, draft);
    const size_t start = alone.file().content().find_first_of("{<,;\t");
    const bool structured = start <= std::string_view(kUtf8Mark).size();
    return !table.ok() && !format.ok() && structured ? format.status() : table;
  }
  AdoptNotes(notes.origins.nodes.file, notes, draft);
  for (MapFile& more : sites) AdoptSites(std::move(more), map);
  return absl::OkStatus();
}

// The request's main file, with the tables that go with it.
Format ReadWithTables(const v1::ImportTopologyRequest& request, Draft& draft,
                      Maps& maps) {
  NINES_ASSIGN_OR_RETURN(std::string format, Read(request, draft, maps));
  if (format == kTables || format == kWorkbook) return format;
  if (request.has_spans() || !request.more_links().empty() ||
      (maps.size() != 1 && (request.has_nodes() || request.has_srlgs())))
    return BadRequest("further tables go with a table of links, but ",
                      NameOfFile(request.file()), " is ", format);
  if (!maps.empty())
    NINES_RETURN_IF_ERROR(ReadBesideMap(request, draft, maps[0]));
  return format;
}

// A file that is no map becomes one that has nothing left to draft.
Format ReadToMerge(const v1::ImportTopologyRequest& request, Notes& notes,
                   Maps& all) {
  const std::string name = NameOfFile(request.file());
  Draft draft(name, request);
  Maps maps;
  NINES_ASSIGN_OR_RETURN(std::string format,
                         ReadWithTables(request, draft, maps));
  if (maps.empty()) {
    MapFile& map = maps.emplace_back(EmptyMap(name, "line"));
    NINES_ASSIGN_OR_RETURN(map.rest, draft.Finish());
    map.rest.clear_import_warnings();
  }
  AdoptNotes(name, draft, notes);
  std::ranges::move(maps, std::back_inserter(all));
  NINES_RETURN_IF_ERROR(CheckNetworkCount(all.size()));
  return format;
}

Format ReadEveryFile(const v1::ImportTopologyRequest& request, Draft& draft,
                     Maps& maps) {
  if (request.merge().empty()) return ReadWithTables(request, draft, maps);
  v1::ImportTopologyRequest first = RequestFor(request.file(), request);
  if (request.has_nodes()) *first.mutable_nodes() = request.nodes();
  if (request.has_srlgs()) *first.mutable_srlgs() = request.srlgs();
  if (request.has_spans()) *first.mutable_spans() = request.spans();
  *first.mutable_more_links() = request.more_links();
  NINES_ASSIGN_OR_RETURN(std::string format, ReadToMerge(first, draft, maps));
  for (const v1::File& file : request.merge())
    NINES_RETURN_IF_ERROR(
        ReadToMerge(RequestFor(file, request), draft, maps).status());
  return format;
}

// For the fields that a format fixes: one value of each, as it was understood.
template <class Elements>
void ExplainFields(const Elements& elements, const std::string& table,
                   Notes& notes) {
  std::set<std::string> seen;
  for (const v1::ColumnReading& column : notes.columns) {
    if (column.table() == table || !column.unit().empty())
      seen.insert(column.field());
  }
  for (const ElementField& field :
       FieldsOf(Elements::value_type::descriptor())) {
    const auto& reflection = *Elements::value_type::GetReflection();
    const auto first = std::ranges::find_if(elements, [&](const auto& element) {
      return field.descriptor->is_repeated()
                 ? reflection.FieldSize(element, field.descriptor) > 0
                 : reflection.HasField(element, field.descriptor);
    });
    if (first == elements.end() || seen.contains(field.name)) continue;
    v1::ColumnReading& reading = notes.columns.emplace_back();
    reading.set_table(table);
    reading.set_field(field.name);
    reading.set_unit(OwnUnit(field.quantity));
    reading.set_note("fixed by the format");
    for (const auto& [descriptor, text] : FieldTexts(*first)) {
      if (descriptor == field.descriptor)
        reading.set_after(Printable(text.substr(0, 200)));
    }
  }
}

}  // namespace

absl::StatusOr<v1::ImportTopologyResponse> Import(
    const v1::ImportTopologyRequest& request) {
  if (request.has_snap_m())
    NINES_RETURN_IF_ERROR(CheckRange("the snap distance in metres",
                                     request.snap_m(), 0, kWidestGapM));
  const std::string name = NameOfFile(request.file());
  Draft draft(name, request);
  Maps maps;
  NINES_ASSIGN_OR_RETURN(const std::string format,
                         ReadEveryFile(request, draft, maps));
  const bool tables = format == kTables || format == kWorkbook;
  if (!maps.empty()) {
    NINES_RETURN_IF_ERROR(AssembleMaps(std::move(maps), request, draft));
  } else if (request.has_snap_m()) {
    NINES_RETURN_IF_ERROR(RepairMap({}, request.snap_m(), draft));
  }
  v1::ImportTopologyResponse response;
  response.set_format(format);
  NINES_ASSIGN_OR_RETURN(*response.mutable_topology(), draft.Finish());
  if (!tables) {
    ExplainFields(response.topology().nodes(), name + ", its nodes", draft);
    ExplainFields(response.topology().links(), name + ", its links", draft);
    ExplainFields(response.topology().srlgs(), name + ", its SRLGs", draft);
    ExplainFields(response.topology().spans(), name + ", its spans", draft);
  }
  draft.Explain(response);
  return response;
}

}  // namespace nines
