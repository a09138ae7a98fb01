#include <algorithm>

#include "cli/Summary.hpp"
#include "cli/Text.hpp"

namespace iSchur::Cli {
namespace {

bool metSetupBudget(const Report& report) {
  return std::any_of(report.notes.begin(), report.notes.end(), [](const std::string& note) {
    return note.find("\"ischur: setup budget\"") != std::string::npos;
  });
}

std::string moreFill(const Report& report) {
  if (metSetupBudget(report))
    return "a larger 'setup budget', as in --set 'setup budget=10', or a direct solver: the setup stopped at "
           "its budget";
  if (report.method == "PBILUM") return "--set 'drop tolerance=1e-6', or a smaller one: it keeps more fill";
  const std::string level = std::to_string(report.fillLevels[0] + 1LL);
  if (report.method == "Schwarz")
    return "--local-solver exact, or a larger --overlap: a stronger preconditioner";
  return "--levels " + level + "," + level + "," + level + "," + level + ": it keeps more fill";
}

}  // namespace

std::vector<std::string> advise(const Request& request, const Outcome& outcome) {
  const Report& report = outcome.report;
  const SolveResult& result = outcome.result;
  const SolveOptions& options = request.solve;
  const bool solved = request.action == Action::Solve && !outcome.brokeDown;
  const bool offerPbilum = report.method != "PBILUM";
  std::vector<std::string> advice;
  const auto add = [&](bool applies, const std::string& text) {
    if (applies) advice.push_back(text);
  };
  const bool spent = solved && result.iterations + 1LL >= options.maxIterations;
  add(solved && result.isAtRounding,
      "--tol " + rounded(2 * result.residual, 1) + ": rounding errors may allow no less");
  add(offerPbilum && report.zeroDiagonals > 0, "--method PBILUM: the matrix has " +
                                                   counted(report.zeroDiagonals, "zero diagonal") +
                                                   ", and this method first moves large entries there");
  add(solved && options.solver != Krylov::Gmres,
      "--solver gmres: it needs no symmetry, and its residual cannot grow");
  add(solved && report.coarse == "none" && report.method != "PBILUM" && report.method != "fields",
      "--coarse multilevel: without a coarse space, a smooth error falls slowly");
  add(spent && result.residual < 0.5, "a larger --max-iterations");
  add(report.coarse == "unity", "--coarse auto: the paper's coarse space can raise the count on Jacobians");
  add(report.blockSize == 1 && !request.source.isGenerated() &&
          (report.zeroDiagonals > 0 || outcome.brokeDown),
      "--block-size N, if a cell has N unknowns in consecutive rows");
  add(!outcome.brokeDown, moreFill(report));
  add(solved && options.solver == Krylov::Gmres && result.iterations > options.restart,
      "--restart " + std::to_string(3LL * options.restart) + ": short cycles can stall");
  add(offerPbilum && report.zeroDiagonals == 0,
      "--method PBILUM: it is made for matrices on which level-based ILU fails");
  add(request.action == Action::Solve,
      "ischur tune, in the place of ischur solve: it times these settings and others");
  return advice;
}

std::string explainFailure(const Request& request, const Outcome& outcome) {
  const bool iterated = request.action == Action::Solve && !outcome.brokeDown;
  std::string text = (iterated ? "not converged: " : "broke down: ") + outcome.result.reason;
  if (text.back() != '.') text += '.';
  const std::vector<std::string> advice = advise(request, outcome);
  if (!advice.empty()) text += "\nTry:";
  for (const std::string& item : advice) text += "\n  " + item;
  return text;
}

}  // namespace iSchur::Cli
