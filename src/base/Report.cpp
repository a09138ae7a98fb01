#include <iomanip>
#include <ostream>
#include <sstream>

#include "iSchur_Report.hpp"

namespace iSchur {
namespace {

std::string counted(long long count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

double mebibytes(long long bytes) { return static_cast<double>(bytes) / (1 << 20); }

void writeLevels(std::ostream& text, const std::vector<LevelReport>& levels) {
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const LevelReport& level = levels[i];
    text << "\n  level " << std::left << std::setw(5) << i + 1 << counted(level.rows, "row") << ", "
         << level.entries << " entries, " << mebibytes(level.bytes) << " MiB on "
         << counted(level.ranks, "rank");
  }
}

}  // namespace

std::string explainChoices(const Report& report) {
  std::string text = report.choices.empty() ? "" : "choices\n";
  for (const Choice& choice : report.choices)
    text += "  " + choice.key.substr(choice.key.find(' ') + 1) + " = " + choice.value + ": " + choice.reason +
            '\n';
  for (const std::string& note : report.notes) text += "note: " + note + '\n';
  for (const FieldReport& field : report.fields) {
    std::stringstream lines;
    lines << field.report;
    text += "field " + field.name + ": " + field.reason + '\n';
    for (std::string line; std::getline(lines, line);) text += "  | " + line + '\n';
  }
  return text;
}

std::ostream& operator<<(std::ostream& out, const Report& report) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(2);
  text << "matrix       " << counted(report.rows, "row") << ", block size " << report.blockSize << ", "
       << report.entries << " entries";
  if (report.zeroDiagonals > 0) text << ", " << counted(report.zeroDiagonals, "zero diagonal");
  text << "\nmethod       " << report.method << " on " << counted(report.subdomains, "subdomain") << " and "
       << counted(report.ranks, "rank");
  if (report.threads > 1) text << " of " << report.threads << " threads";
  if (report.execution != "host" && !report.execution.empty()) text << " (" << report.execution << ")";
  if (report.method == "iSchur") {
    const auto& [interior, border, product, interface] = report.fillLevels;
    text << ", levels " << interior << ',' << border << ',' << product << ',' << interface;
  }
  if (report.interfaceCells > 0) text << ", " << counted(report.interfaceCells, "interface cell");
  text << "\ncoarse space " << report.coarse;
  if (report.coarse != "none") text << ", " << report.combine;
  if (report.pressureIndex >= 0) text << ", pressure index " << report.pressureIndex;
  for (const CycleReport& cycle : report.cycles) {
    if (report.cycles.size() > 1)
      text << (cycle.unknown < 0 ? "\n all unknowns" : "\n unknown " + std::to_string(cycle.unknown));
    writeLevels(text, cycle.levels);
  }
  text << "\nmemory       " << mebibytes(report.bytes) << " MiB, fill " << report.fill() << ", factors in "
       << report.precision << " precision\n";
  if (report.perturbedPivots > 0)
    text << "perturbed    " << counted(report.perturbedPivots, "singular pivot") << '\n';
  return out << text.str() << explainChoices(report);
}

}  // namespace iSchur
