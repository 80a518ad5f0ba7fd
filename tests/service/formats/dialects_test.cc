// A random network, written in a random dialect, comes back as it was or is
// refused: never as another network. The words and units here are written
// apart from the readers' own.
#include <array>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "tests/service/formats/reading.h"
#include "tests/support/networks.h"
#include "tests/support/workbooks.h"

namespace nines::test {
namespace {

struct Language {
  const char *id, *from, *to, *length, *availability, *capacity, *srlgs,
      *in_service, *yes, *no, *total;
};

constexpr std::array kLanguages = {
    Language{"Link ID", "A End", "Z End", "Length", "Availability", "Capacity",
             "SRLG", "in_service", "True", "False", "Total"},
    Language{"Enlace", "Origen", "Destino", "Longitud", "Disponibilidad",
             "Capacidad", "Ducto", "En servicio", "Sí", "No", "Suma"},
    Language{"Ligação", "De", "Para", "Extensão", "Disponibilidade",
             "Capacidade", "Duto", "Em serviço", "Sim", "Não", "Total"},
    Language{"Liaison", "Nœud A", "Nœud B", "Longueur", "Disponibilité",
             "Débit", "Fourreau", "En service", "Oui", "Non", "Somme"},
    Language{"Strecke", "Von", "Nach", "Länge", "Verfügbarkeit", "Kapazität",
             "Trasse", "In Betrieb", "Ja", "Nein", "Gesamt"},
    Language{"Tratta", "Da", "A", "Lunghezza", "Disponibilità", "Capacità",
             "Cavidotto", "In servizio", "Sì", "No", "Totale"}};

using Scale = std::pair<const char*, double>;

// Each figure is a whole number of its smallest unit, or is missing.
v1::Topology RandomCables(Random& random) {
  const std::array sites = {"León", "San Roque, Este", "17",
                            "Köln", "O'Neill",         "Ávila"};
  v1::Topology network;
  // Short ones seldom show their decimal mark.
  for (int i = random.Between(1, 5); i > 0; --i) {
    v1::Link& link = *network.add_links();
    link.set_id(absl::StrCat("c", i));
    link.set_source(sites[i]);
    link.set_target(sites[random.Between(0, i - 1)]);
    if (random.Chance(0.8))
      link.set_length_km(random.Between(1, 2000) *
                         (random.Chance(0.5) ? 1 : 0.001));
    if (random.Chance(0.5))
      link.set_availability(1 - random.Between(1, 99) * 1e-5);
    if (random.Chance(0.7)) link.set_capacity(random.Between(1, 40) * 500);
    link.set_down(random.Chance(0.2));
    for (const char* srlg : {"D1", "north duct"}) {
      if (random.Chance(0.3)) link.add_srlgs(srlg);
    }
  }
  return network;
}

class Dialect {
 public:
  explicit Dialect(Random& random) : random_(random) {}

  std::string Write(const v1::Topology& network) {
    const auto& links = network.links();
    AddText(words_.id, links, &v1::Link::id);
    AddText(words_.from, links, &v1::Link::source);
    AddText(words_.to, links, &v1::Link::target);
    AddText(words_.in_service, links, [&](const v1::Link& link) {
      return link.down() ? words_.no : words_.yes;
    });
    AddText(Any<const char*>({"Source", "Notes", "Target (%)"}), links,
            [](const v1::Link&) { return "GIS"; });
    AddFigure(words_.length, links, &v1::Link::has_length_km,
              &v1::Link::length_km,
              {{"km", 1}, {"m", 0.001}, {"ft", 0.0003048}, {"mi", 1.609344}});
    AddFigure(words_.availability, links, &v1::Link::has_availability,
              &v1::Link::availability, {{"%", 0.01}, {"", 1}});
    AddFigure(words_.capacity, links, &v1::Link::has_capacity,
              &v1::Link::capacity,
              {{"Mbps", 1}, {"Gbit/s", 1000}, {"G", 1000}});
    AddSrlgs(links);
    for (size_t i = 1; i < columns_.size(); ++i)
      std::swap(columns_[i], columns_[random_.Pick<size_t>(i + 1)]);
    std::vector<std::vector<Written>> rows(links.size() + 1);
    for (const std::vector<Written>& column : columns_) {
      for (size_t row = 0; row < rows.size(); ++row)
        rows[row].push_back(column[row]);
    }
    if (random_.Chance(0.3)) rows.insert(rows.begin(), {{{"Plan 2026"}}, {}});
    if (random_.Chance(0.3)) rows.push_back({{words_.total}});
    const int container = random_.Between(0, 3);
    return container < 2 ? AsText(rows) : AsWorkbook(rows, container == 2);
  }

 private:
  using Links = google::protobuf::RepeatedPtrField<v1::Link>;
  struct Written {
    std::string text;
    // What a spreadsheet would hold for it.
    std::optional<double> number{};
  };

  template <class Choice>
  Choice Any(const std::vector<Choice>& choices) {
    return choices[random_.Pick<size_t>(choices.size())];
  }
  std::string Blank() {
    return Any<const char*>({"", "", "N/A", "-", "none", "NULL", "NaN"});
  }

  std::string Number(double value) const {
    std::string text = absl::StrFormat("%.9f", value);
    text.erase(text.find_last_not_of('0') + 1);
    const size_t point = text.find('.');
    text.replace(point, 1, point + 1 == text.size() ? "" : comma_ ? "," : ".");
    for (size_t at = point; grouped_ && at > 3; at -= 3)
      text.insert(at - 3, comma_ ? "." : ",");
    return text;
  }

  void AddText(const std::string& header, const Links& links,
               const std::function<std::string(const v1::Link&)>& text) {
    std::vector<Written>& column = columns_.emplace_back(1, Written{header});
    for (const v1::Link& link : links) column.push_back({text(link)});
  }

  void AddFigure(const std::string& name, const Links& links,
                 bool (v1::Link::*has)() const, double (v1::Link::*get)() const,
                 const std::vector<Scale>& scales) {
    enum { kInHeader, kInCell, kInColumn };
    const int place = scales.back().second == 1
                          ? random_.Between(kInHeader, kInCell)
                          : random_.Between(kInHeader, kInColumn);
    Scale scale = Any(scales);
    const std::string unit = scale.first;
    std::vector<Written> column = {
        {place != kInHeader || unit.empty()
             ? name
             : Any<std::string>({name + " (" + unit + ")",
                                 name + " [" + unit + "]",
                                 name + "_" + unit})}};
    std::vector<Written> units = {{name + " unit"}};
    for (const v1::Link& link : links) {
      if (place != kInHeader) scale = Any(scales);
      const double value = (link.*get)() / scale.second;
      units.push_back({scale.first});
      column.push_back(!(link.*has)() ? Written{Blank()}
                       : place == kInCell
                           ? Written{Number(value) + " " + scale.first}
                           : Written{Number(value), value});
    }
    columns_.push_back(column);
    if (place == kInColumn) columns_.push_back(units);
  }

  void AddSrlgs(const Links& links) {
    const int style = random_.Between(0, 3);
    for (int i = 0; style == 0 && i < 2; ++i)
      AddText(absl::StrCat(words_.srlgs, " ", i + 1), links,
              [&](const v1::Link& link) {
                return i < link.srlgs_size() ? link.srlgs(i) : Blank();
              });
    if (style == 0) return;
    AddText(words_.srlgs, links, [&](const v1::Link& link) {
      const std::string quote = style == 1 ? "'" : "\"";
      if (link.srlgs().empty()) return style == 3 ? Blank() : "[]";
      return style == 3
                 ? absl::StrJoin(link.srlgs(), "; ")
                 : "[" + quote +
                       absl::StrJoin(link.srlgs(), quote + ", " + quote) +
                       quote + "]";
    });
  }

  std::string AsText(const std::vector<std::vector<Written>>& rows) {
    const std::string separator = Any<const char*>({",", ";", "\t"});
    std::string text;
    for (const std::vector<Written>& row : rows) {
      text += absl::StrJoin(row, separator,
                            [&](std::string* out, const Written& cell) {
                              *out +=
                                  cell.text.find_first_of(separator + "\"") ==
                                          std::string::npos
                                      ? cell.text
                                      : "\"" +
                                            absl::StrReplaceAll(
                                                cell.text, {{"\"", "\"\""}}) +
                                            "\"";
                            }) +
              "\r\n";
    }
    return text;
  }

  static std::string AsWorkbook(const std::vector<std::vector<Written>>& rows,
                                bool xlsx) {
    std::string xml;
    for (const std::vector<Written>& row : rows) {
      xml += xlsx ? "<row>" : "<table-row>";
      for (const Written& cell : row) {
        if (cell.number) {
          xml += xlsx ? absl::StrFormat("<c><v>%.17g</v></c>", *cell.number)
                      : absl::StrFormat(
                            "<table-cell value-type='float' value='%.17g'/>",
                            *cell.number);
        } else {
          xml += xlsx ? "<c t='str'><v>" + cell.text + "</v></c>"
                      : "<table-cell><p>" + cell.text + "</p></table-cell>";
        }
      }
      xml += xlsx ? "</row>" : "</table-row>";
    }
    return xlsx ? XlsxAround("<sheetData>" + xml + "</sheetData>")
                : OdsAround("<table>" + xml + "</table>");
  }

  Random& random_;
  const Language& words_ = kLanguages[random_.Pick<size_t>(kLanguages.size())];
  const bool comma_ = random_.Chance(0.5);
  const bool grouped_ = random_.Chance(0.5);
  // Each with its header first.
  std::vector<std::vector<Written>> columns_;
};

std::string Described(const v1::Topology& network) {
  const double megabits = network.capacity_unit().starts_with('G') ||
                                  network.capacity_unit().starts_with('g')
                              ? 1000
                              : 1;
  std::string text;
  for (const v1::Link& link : network.links()) {
    absl::StrAppendFormat(&text, "%s|%s|%s|%.5f km|%.8f|%.3f|%d|%s\n",
                          link.id(), link.source(), link.target(),
                          link.length_km(), link.availability(),
                          link.capacity() * megabits, link.down(),
                          absl::StrJoin(link.srlgs(), "|"));
  }
  return text;
}

TEST(Dialects, GiveTheSameNetworkOrAnError) {
  const int trials = Trials(1500);
  int refused = 0;
  for (int seed = 0; seed < trials; ++seed) {
    Random random(seed);
    const v1::Topology network = RandomCables(random);
    const std::string file = Dialect(random).Write(network);
    const std::string shown = absl::StrCat(
        "seed ", seed, "\n", file.starts_with("PK") ? "a workbook" : file);
    const absl::StatusOr<v1::Topology> read = Imported(file);
    if (read.ok()) {
      ASSERT_EQ(Described(*read), Described(network)) << shown;
    } else {
      // No other doubt is in these files.
      ASSERT_THAT(read, IsBadFile("--decimal-mark")) << shown;
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, trials / 5);
}

}  // namespace
}  // namespace nines::test
