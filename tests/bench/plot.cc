#include "tests/bench/plot.h"

#include "absl/strings/str_format.h"
#include "core/model/probability.h"

namespace nines::bench {
namespace {

constexpr int kPanelWidth = 380;

double X(double q) { return 50 + 30'000 * q; }
double AtMinutes(double minutes) { return 290 - 50 * minutes; }
double Y(double unavailability) {
  return AtMinutes(unavailability * kHoursPerYear * 60);
}

void Label(double x, double y, const std::string& text, const char* style,
           std::string& svg) {
  absl::StrAppendFormat(&svg, "<text x='%.0f' y='%.0f' %s>%s</text>\n", x, y,
                        style, text);
}

void DrawPanel(const Panel& panel, std::string& svg) {
  constexpr const char* kCentred = "text-anchor='middle'";
  Label(X(0), 24, panel.title + ": minutes down a year", "font-weight='bold'",
        svg);
  for (int minutes = 0; minutes <= 5; ++minutes) {
    absl::StrAppendFormat(&svg, "<path d='M%.0f %.0fH%.0f' stroke='#ddd'/>\n",
                          X(0), AtMinutes(minutes), X(0.01));
    Label(X(0) - 14, AtMinutes(minutes) + 4, std::to_string(minutes), kCentred,
          svg);
  }
  Label(X(0.005), 326, "q, the unavailability of each system", kCentred, svg);
  std::string lower, upper, fixed, marks;
  for (const Panel::Point& point : panel.points) {
    const double x = X(point.q);
    Label(x, 307, absl::StrFormat("%g", point.q), kCentred, svg);
    absl::StrAppendFormat(&lower, "%.1f,%.1f ", x, Y(point.bounds.lower));
    upper.insert(0, absl::StrFormat("%.1f,%.1f ", x, Y(point.bounds.upper)));
    absl::StrAppendFormat(&fixed, "%.1f,%.1f ", x, Y(point.fixed_point));
    absl::StrAppendFormat(&marks,
                          "<path d='M%.1f %.1fV%.1f' stroke='#b4410c'/><circle "
                          "cx='%.1f' cy='%.1f' r='2.5' fill='#b4410c'/>\n",
                          x, Y(point.simulated.low), Y(point.simulated.high), x,
                          Y(point.simulated.mean));
  }
  absl::StrAppendFormat(
      &svg,
      "<polygon points='%s%s' fill='#1f5fa8' opacity='0.15'/>\n"
      "<polyline points='%s' fill='none' stroke='#1f5fa8' "
      "stroke-width='1.5'/>\n%s",
      lower, upper, fixed, marks);
  Label(X(0) + 8, 58, "Line: the fixed point, between its bounds",
        "fill='#1f5fa8'", svg);
  Label(X(0) + 8, 76, "Dots: simulated, with 95% intervals", "fill='#b4410c'",
        svg);
}

}  // namespace

std::string PlotProtection(const std::vector<Panel>& panels) {
  std::string svg = absl::StrFormat(
      "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='340' "
      "font-family='sans-serif' font-size='12'>\n"
      "<rect width='100%%' height='100%%' fill='white'/>\n",
      kPanelWidth * panels.size());
  for (size_t i = 0; i < panels.size(); ++i) {
    absl::StrAppendFormat(&svg, "<g transform='translate(%d)'>\n",
                          kPanelWidth * i);
    DrawPanel(panels[i], svg);
    svg += "</g>\n";
  }
  return svg + "</svg>\n";
}

}  // namespace nines::bench
