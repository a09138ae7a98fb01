#include "cli/Page.hpp"

#include <cmath>
#include <numeric>

#include "cli/Charts.hpp"
#include "cli/Summary.hpp"
#include "cli/Text.hpp"
#include "report/Residuals.hpp"

namespace iSchur::Cli {
namespace {

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 sans-serif; max-width: 920px; margin: 2em auto; padding: 0 1em; color: #222; background: #fff }
h1 { font-size: 1.5em; overflow-wrap: anywhere } h2 { font-size: 1.15em; margin-top: 1.8em }
table { border-collapse: collapse; margin: .8em 0 } th { text-align: left }
td, th { padding: .2em 1em .2em 0; border-bottom: 1px solid #e3e3e3; vertical-align: top }
.failed { color: #a31212 } .chart { width: 100%; max-width: 770px; font-size: 12px }
.key { white-space: nowrap; margin-right: .7em } .key i { display: inline-block; width: 1em; height: .7em; margin-right: .3em }
.layers { display: flex; flex-wrap: wrap; gap: 1em } figure { margin: 0; font-size: 13px } .layer { border: 1px solid #aaa }
details { margin: .4em 0 } details details { margin-left: 1.5em } summary { cursor: pointer; font-weight: bold }
</style>
)";

using Row = std::vector<std::string>;

std::string tagged(const std::string& tag, const std::string& text) {
  return "<" + tag + ">" + escapeXml(text) + "</" + tag + ">\n";
}

std::string table(const std::vector<Row>& rows) {
  std::string html = "<table>";
  for (const Row& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += tagged(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>";
  }
  return html + "</table>\n";
}

std::string folded(const std::string& title, const std::string& html, bool isOpen) {
  return (isOpen ? "<details open>" : "<details>") + tagged("summary", title) + html + "</details>\n";
}

std::string milliseconds(double seconds) {
  return seconds < 1 ? rounded(1000 * std::max(seconds, 0.0), 3) : grouped(std::llround(1000 * seconds));
}
std::string mebibytes(long long bytes) { return rounded(static_cast<double>(bytes) / (1 << 20), 4); }

std::string history(const Request& request, const SolveResult& result) {
  std::vector<Curve> curves{{"the solver's own norm", result.history}};
  for (const EquationResidual& equation : result.equations)
    curves.push_back({equation.name, equation.history});
  return tagged("h2", "The residual's history") +
         tagged("p", "Each is divided by |b|. The dashed line is the tolerance.") +
         drawCurves(curves, "iterations", request.solve.tolerance);
}

std::string whereItSits(const Outcome& outcome) {
  const std::vector<EquationResidual>& equations = outcome.result.equations;
  std::vector<Row> rows{{"Rows", "Residual", "Share of b", "Largest in"}};
  for (const EquationResidual& equation : equations) {
    std::string worst;
    for (const RowResidual& row : equation.worst)
      worst += (worst.empty() ? "" : "; ") + Details::whereabouts(row);
    rows.push_back({equation.name, rounded(equation.residual, 2), rounded(equation.share, 2), worst});
  }
  std::string html = tagged("h2", "Where the residual sits") + table(rows);
  const std::vector<double>& r = outcome.residual;
  const std::size_t cells = outcome.places.rows, b = equations.size();
  const auto sizesOf = [&](std::size_t first, std::size_t step) {
    std::vector<double> sizes;
    for (std::size_t i = first; i < r.size(); i += step) sizes.push_back(std::abs(r[i]));
    return sizes;
  };
  if (cells == 0 || cells * b != r.size())
    return html + drawCurves({{"|r|, the largest of neighbouring rows", sizesOf(0, 1)}}, "row", 0);
  for (std::size_t k = 0; k < b; ++k)
    html += folded(equations[k].name, drawLayers(sizesOf(k, b), outcome.places),
                   &equations[k] == Details::worstEquation(outcome.result));
  return html;
}

void addLevels(const Report& report, std::vector<LevelReport>& sums) {
  for (const CycleReport& cycle : report.cycles) {
    sums.resize(std::max(sums.size(), cycle.levels.size()));
    for (std::size_t i = 0; i < cycle.levels.size(); ++i)
      sums[i].rows += cycle.levels[i].rows, sums[i].entries += cycle.levels[i].entries,
          sums[i].bytes += cycle.levels[i].bytes;
  }
  for (const FieldReport& field : report.fields) addLevels(field.report, sums);
}

std::string costs(const Outcome& outcome) {
  const Phases& phases = outcome.phases;
  const Seconds& seconds = outcome.seconds;
  std::vector<LevelReport> levels;
  addLevels(outcome.report, levels);
  std::vector<Row> parts{{"Part", "Rows", "Entries", "MiB", "Setup, ms", "Applies, ms"}};
  long long bytes = outcome.report.bytes;
  double setup = seconds.initialize + seconds.compute, applies = phases.applies;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const bool isTimed = i < phases.levels.size();
    const Phases::Level own = isTimed ? phases.levels[i] : Phases::Level{0, 0};
    parts.push_back({"level " + std::to_string(i + 1), grouped(levels[i].rows), grouped(levels[i].entries),
                     mebibytes(levels[i].bytes), isTimed ? milliseconds(own.compute) : "",
                     isTimed ? milliseconds(own.apply) : ""});
    bytes -= levels[i].bytes, setup -= own.compute, applies -= own.apply;
  }
  parts.insert(parts.begin() + 1,
               {"the fine part, and all else", grouped(outcome.report.rows), grouped(outcome.report.entries),
                mebibytes(bytes), milliseconds(setup), milliseconds(applies)});
  return tagged("h2", "Time and memory") +
         table({{"Phase", "ms", "Of that"},
                {"reading and distributing", milliseconds(seconds.read + seconds.partition), ""},
                {"initialize", milliseconds(seconds.initialize), ""},
                {"compute", milliseconds(seconds.compute),
                 "fine factors " + milliseconds(phases.fine) + ", coarse spaces " +
                     milliseconds(phases.coarse)},
                {"solve", milliseconds(seconds.solve),
                 "applies " + milliseconds(phases.applies) +
                     "; the history takes one more product an iteration"}}) +
         table(parts) + tagged("p", "A level counts all cycles together, and the trials of the setup too.");
}

std::string choices(const Report& report) {
  std::vector<Row> rows{{"Key", "Value", "Why"}};
  for (const Choice& choice : report.choices)
    rows.push_back({choice.key.substr(choice.key.find(' ') + 1), choice.value, choice.reason});
  std::string html;
  for (const std::string& note : report.notes) html += tagged("p", note);
  html += table(rows);
  for (const FieldReport& field : report.fields)
    html += folded("field " + field.name + ": " + describeMethod(field.report),
                   tagged("p", field.reason) + choices(field.report), false);
  return html;
}

}  // namespace

std::string writePage(const Request& request, const Outcome& outcome) {
  const SolveResult& result = outcome.result;
  std::string html = head + tagged("title", "iSchur: " + request.source.matrix) + "</head><body>\n" +
                     tagged("h1", request.source.matrix);
  html += (result.converged ? "<p><b>" : "<p class=\"failed\"><b>") +
          escapeXml(outcome.brokeDown ? "broke down" : describeResult(result, request.action)) + "</b>" +
          escapeXml(result.converged ? "" : ": " + result.reason) + "</p>\n";
  if (!outcome.saved.empty()) html += tagged("p", "When it was saved: " + outcome.saved + ".");
  if (!outcome.brokeDown)
    html += history(request, result) + whereItSits(outcome) + costs(outcome) +
            tagged("h2", "What was chosen") +
            folded(describeMethod(outcome.report), choices(outcome.report), true);
  html += tagged("h2", result.converged ? "If that is too slow, try" : "What to try") + "<ul>";
  for (const std::string& item : advise(request, outcome)) html += tagged("li", item);
  return html + "</ul></body></html>\n";
}

}  // namespace iSchur::Cli
