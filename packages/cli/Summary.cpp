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

}  // namespace

std::string describeMethod(const Report& report) {
  std::string text = report.method + ", coarse space " + report.coarse;
  if (report.pressureIndex >= 0 && report.blockSize > 1)
    text += " on unknown " + std::to_string(report.pressureIndex);
  return text + ", " + counted(report.subdomains, "subdomain") + " on " + counted(report.ranks, "rank") +
         (report.threads > 1 ? " of " + counted(report.threads, "thread") : "") +
         (report.execution == "host" || report.execution.empty() ? "" : " (" + report.execution + ")");
}

std::string describeResult(const SolveResult& result, Action action) {
  const std::string residual = "residual " + rounded(result.residual, 3);
  if (action == Action::Apply) return "applied once, " + residual;
  return (result.converged ? "converged in " : "NOT converged after ") +
         counted(result.iterations, "iteration") + ", " + residual;
}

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
  if (!outcome.saved.empty()) line("saved", printable(outcome.saved));
  if (inspecting && !outcome.brokeDown)
    text << report;
  else
    line("matrix", describeSize(report.rows, report.entries, report.blockSize));
  if (inspecting) line("symmetry", describeSymmetry(outcome.symmetry));
  if (outcome.brokeDown) return text.str();
  if (!inspecting) {
    line("method", describeMethod(report));
    line("memory", describeStorage(report));
    text << printable(explainChoices(report));
  }
  line("seconds", describeSeconds(outcome.seconds, request.action));
  if (outcome.result.equations.size() > 1 || !outcome.result.converged)
    text << printable(explainResidual(outcome.result))
                .insert(0, outcome.result.equations.empty() ? "" : "equations\n");
  if (request.action == Action::Solve && (outcome.saved.empty() || outcome.result.rowError > 0))
    line("errors", "rows " + rounded(outcome.result.rowError, 2) + ", worst field " +
                       rounded(outcome.result.fieldError, 2));
  if (!inspecting) line("result", describeResult(outcome.result, request.action));
  return text.str();
}

std::string summarize(const Tuning& tuning) {
  std::ostringstream text;
  text << "   Seconds  Speed-up  Iterations  Runs  Setting\n";
  const double usual = tuning.start().failure.empty() ? tuning.start().time() : 0;
  for (const Trial& trial : tuning.trials) {
    const bool hasRun = trial.failure.empty();
    text << std::setw(10) << (hasRun ? rounded(trial.time(), 3) : "") << std::setw(10)
         << (hasRun && usual > 0 ? rounded(usual / trial.time(), 3) : "") << std::setw(12)
         << (trial.iterations > 0 ? std::to_string(trial.iterations) : "") << std::setw(6)
         << trial.seconds.size() << "  " << trial.name() << (hasRun ? "" : ": " + trial.failure) << '\n';
  }
  if (tuning.isCutShort) text << "The budget ran out before all settings were tried.\n";
  if (!tuning.hasWinner)
    text << (usual > 0 ? "Nothing beats the default by more than the noise, which is " + percent(tuning.noise)
                       : "No setting has converged")
         << ". No file is written.\n";
  else
    text << "The winner is " << tuning.trials.front().name() << ".\n";
  for (const auto& [door, path] : tuning.files) text << "  for " << door << ": " << path << '\n';
  return printable(text.str());
}

std::string summarize(const Request& request, const Generated& generated) {
  return printable(request.out) + ": " +
         describeSize(generated.rows, generated.entries, generated.blockSize) + "\n";
}

}  // namespace iSchur::Cli
