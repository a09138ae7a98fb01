#include <algorithm>
#include <cmath>
#include <sstream>

#include "benchmark/Findings.hpp"
#include "cli/Text.hpp"

namespace iSchur::Benchmark {
namespace {

constexpr double rowHeight = 24, top = 84, barsWidth = 260, panelWidth = 420, letterWidth = 7.5;
constexpr const char* setupColour = "#e69f00";
constexpr const char* solveColour = "#0072b2";

struct Panel {
  const char *title, *setup, *solve, *total;
};
constexpr Panel panels[] = {{"First solve", "setup", "solve", "first_solve"},
                            {"Next Newton step", "resetup", "resolve", "next_step"}};

void text(std::ostream& svg, double x, double y, const std::string& words, const char* style = "") {
  svg << "<text x='" << x << "' y='" << y << "'" << style << ">" << Cli::escapeXml(words) << "</text>\n";
}

void bar(std::ostream& svg, double x, double baseline, double width, const char* colour) {
  svg << "<rect x='" << x << "' y='" << baseline - 13 << "' width='" << width << "' height='16' fill='"
      << colour << "'/>\n";
}

/// The seconds of a full bar. Far slower solvers are cut off, so that the close ones can be told apart.
double fullScale(const std::vector<Result>& solvers) {
  double fastest = HUGE_VAL, slowest = 1e-9;
  for (const Result& result : solvers)
    if (const auto total = result.summary.find("first_solve"); total != result.summary.end()) {
      slowest = std::max(slowest, total->second);
      if (result.outcome == Outcome::Converged) fastest = std::min(fastest, total->second);
    }
  return std::min(slowest, 10 * fastest);
}

void drawTimes(std::ostream& svg, double x, double y, const Result& result, const Panel& panel,
               double scale) {
  if (result.outcome == Outcome::Failed || result.summary.count(panel.total) == 0)
    return text(svg, x, y, nameOf(result.outcome), " fill='#666'");
  const double total = result.summary.at(panel.total);
  const double setupEnd = barsWidth * std::min(1.0, result.summary.at(panel.setup) / scale);
  const double end = barsWidth * std::min(1.0, total / scale);
  bar(svg, x, y, setupEnd, setupColour);
  bar(svg, x + setupEnd, y, end - setupEnd, solveColour);
  if (total > scale) bar(svg, x + barsWidth - 14, y, 4, "white");
  std::string label = (result.outcome == Outcome::Converged ? "" : "> ") + Cli::rounded(total, 3) + " s";
  if (result.ratios.count(panel.total) != 0)
    label += " (" + Cli::rounded(result.ratios.at(panel.total), 3) + "×)";
  text(svg, x + end + 6, y, label);
}

}  // namespace

std::string toSvg(const Findings& findings) {
  std::size_t longestName = 0;
  for (const Result& result : findings.solvers) longestName = std::max(longestName, result.name.size());
  const double left = 24 + letterWidth * static_cast<double>(longestName);
  const double bottom = top + rowHeight * static_cast<double>(findings.solvers.size() + 1);
  const double width = left + 2 * panelWidth, height = bottom + 20;
  std::ostringstream svg;
  svg << "<svg xmlns='http://www.w3.org/2000/svg' width='" << width << "' height='" << height
      << "' viewBox='0 0 " << width << ' ' << height << "' font-family='sans-serif' font-size='13'>\n"
      << "<rect width='100%' height='100%' fill='white'/>\n";
  text(svg, 12, 24, findings.system, " font-size='16' font-weight='bold'");
  text(svg, 12, 44, headline(findings), " fill='#666'");
  const double scale = fullScale(findings.solvers);
  for (int p = 0; p < 2; ++p)
    text(svg, left + p * panelWidth, top - 6, panels[p].title, " font-weight='bold'");
  double y = top + 18;
  for (const Result& result : findings.solvers) {
    text(svg, left - 8, y, result.name, " text-anchor='end'");
    for (int p = 0; p < 2; ++p) drawTimes(svg, left + p * panelWidth, y, result, panels[p], scale);
    y += rowHeight;
  }
  bar(svg, left, bottom + 4, 16, setupColour);
  text(svg, left + 22, bottom + 4, "setup");
  bar(svg, left + 80, bottom + 4, 16, solveColour);
  text(svg, left + 102, bottom + 4, "solve");
  text(svg, left + 160, bottom + 4, "A bar with a gap is cut off.", " fill='#666'");
  svg << "</svg>\n";
  return svg.str();
}

}  // namespace iSchur::Benchmark
