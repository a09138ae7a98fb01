#include "cli/Summary.hpp"

#include <cmath>
#include <iomanip>
#include <sstream>

#include "cli/Text.hpp"

namespace iSchur::Cli {
namespace {

std::string describeSize(long long rows, long long entries, int blockSize) {
  return counted(rows, "row") + ", " + grouped(entries) + (entries == 1 ? " entry" : " entries") +
         ", block size " + std::to_string(blockSize);
}

std::string describeMethod(const Report& report) {
  std::string text = report.method + ", coarse space " + report.coarse;
  if (report.pressureIndex >= 0 && report.blockSize > 1)
    text += " on unknown " + std::to_string(report.pressureIndex);
  return text + ", " + counted(report.subdomains, "subdomain") + " on " + counted(report.ranks, "rank") +
         (report.threads > 1 ? " of " + counted(report.threads, "thread") : "") +
         (report.execution == "host" || report.execution.empty() ? "" : " (" + report.execution + ")");
}

std::string describeStorage(const Report& report) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(2) << "fill " << report.fill() << ", " << std::setprecision(1)
       << static_cast<double>(report.bytes) / (1 << 20) << " MiB";
  if (report.perturbedPivots > 0)
    text << ", " << counted(report.perturbedPivots, "singular pivot") << " perturbed";
  return text.str();
}

/// Rounded down, so that 100% means all.
std::string percent(double share) { return rounded(std::floor(1000 * share) / 10, 4) + "%"; }

std::string describeSymmetry(const Symmetry& symmetry) {
  return std::string(symmetry.values == 1 ? "symmetric" : "unsymmetric") + ": mirrored are " +
         percent(symmetry.pattern) + " of the pattern and " + percent(symmetry.values) + " of the values";
}

std::string describeSeconds(const Seconds& seconds, Action action) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(3);
  for (const auto& [name, value] : seconds.listed(action))
    text << (text.tellp() > 0 ? ", " : "") << name << ' ' << value;
  return text.str();
}

std::string describeResult(const SolveResult& result, Action action) {
  const std::string residual = "residual " + rounded(result.residual, 3);
  if (action == Action::Apply) return "applied once, " + residual;
  return (result.converged ? "converged in " : "NOT converged after ") +
         counted(result.iterations, "iteration") + ", " + residual;
}

}  // namespace

bool succeeded(const Request& request, const Outcome& outcome) {
  return request.action == Action::Solve ? outcome.result.converged : outcome.result.reason.empty();
}

std::string summarize(const Request& request, const Outcome& outcome) {
  const Report& report = outcome.report;
  const bool inspecting = request.action == Action::Inspect;
  std::ostringstream text;
  const auto line = [&](const char* label, const std::string& value) {
    text << std::left << std::setw(inspecting ? 13 : 9) << label << value << '\n';
  };
  line("source", printable(request.source.matrix));
  if (inspecting && !outcome.brokeDown)
    text << report;
  else
    line("matrix", describeSize(report.rows, report.entries, report.blockSize));
  if (inspecting) line("symmetry", describeSymmetry(outcome.symmetry));
  if (outcome.brokeDown) return text.str();
  if (!inspecting) {
    line("method", describeMethod(report));
    line("memory", describeStorage(report));
    text << explainChoices(report);
  }
  line("seconds", describeSeconds(outcome.seconds, request.action));
  if (request.action == Action::Solve)
    line("errors", "rows " + rounded(outcome.result.rowError, 2) + ", worst field " +
                       rounded(outcome.result.fieldError, 2));
  if (!inspecting) line("result", describeResult(outcome.result, request.action));
  return text.str();
}

std::string summarize(const Request& request, const Generated& generated) {
  return printable(request.out) + ": " +
         describeSize(generated.rows, generated.entries, generated.blockSize) + "\n";
}

}  // namespace iSchur::Cli
