// All that the command asks of the preconditioner, through the library's public headers alone.
#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>
#include <cmath>

#include "cli/Console.hpp"
#include "cli/Loader.hpp"
#include "cli/Outcome.hpp"
#include "cli/Ranks.hpp"
#include "cli/Settings.hpp"
#include "cli/Text.hpp"
#include "iSchur_Solve.hpp"

namespace iSchur::Cli {
namespace {

using Inverse = Preconditioner<Tpetra::RowMatrix<double>>;

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

double stage(const std::string& status, const std::function<void()>& step) {
  showProgress(status);
  return timed(step);
}

/// Judges one application as a solve of one iteration. It has a reason only if Z is not finite.
SolveResult judge(const System& system, const Vectors& Z, double tolerance) {
  Vectors R(*system.B, Teuchos::Copy);
  system.A->apply(Z, R, Teuchos::NO_TRANS, -1, 1);
  Teuchos::Array<double> normB(Z.getNumVectors()), normR(normB.size()), sumZ(normB.size());
  system.B->norm2(normB());
  R.norm2(normR());
  Z.norm1(sumZ());
  SolveResult result;
  result.iterations = 1;
  for (int column = 0; column < normB.size(); ++column) {
    const double residual = normB[column] == 0 ? normR[column] : normR[column] / normB[column];
    if (residual > result.residual || std::isnan(residual)) result.residual = residual;
    if (!std::isfinite(sumZ[column]))
      result.reason = "M b is not finite: the preconditioner is unstable or singular";
  }
  result.converged = result.residual <= tolerance;
  return result;
}

void solveOrApply(const Request& request, const System& system, Inverse& M, Outcome& outcome) {
  SolveOptions options = request.solve;
  int met = 0;  // in this column
  options.progress = [&](int iteration, double residual) {
    if (iteration <= met) met = 0;
    if (met == 0 && residual <= options.tolerance) met = iteration;
    outcome.residualIterations = std::max(outcome.residualIterations, met > 0 ? met : iteration);
    showProgress("iteration " + std::to_string(iteration) + ", residual " + rounded(residual, 2));
  };
  Vectors X(system.B->getMap(), system.B->getNumVectors());
  const bool solving = request.action == Action::Solve;
  options.useInitialGuess = !system.X.is_null();
  const auto step = [&] {
    if (options.useInitialGuess) X.assign(*system.X);
    if (solving)
      outcome.result = solve(M, X, *system.B, options);
    else
      M.apply(*system.B, X);
  };
  outcome.seconds.solve = timed(step);
  std::vector<double> computes, solves;
  for (int round = 0; round < request.repeat; ++round) {
    computes.push_back(stage("computing again", [&] { M.compute(); }));
    solves.push_back(timed(step));
  }
  if (request.repeat > 0) {
    outcome.seconds.recompute = median(computes);
    outcome.seconds.resolve = median(solves);
  }
  if (!solving) outcome.result = judge(system, X, options.tolerance);
  if (!request.out.empty()) outcome.vectors = collect(X);
}

Split collectSplit(const Inverse& M, const System& system) {
  const std::vector<int> own = M.getPartition().toVector(), subdomains = gather(own);
  const auto run = static_cast<int>(system.A->getGlobalNumRows() /
                                    std::max(sumOverRanks(static_cast<long long>(own.size())), 1LL));
  const auto cellsOf = [&](const Inverse::map_type& map) {
    std::vector<int> cells;
    for (int i = 0; i <= map.getMaxLocalIndex(); ++i)
      if (map.getGlobalElement(i) % run == 0)
        cells.push_back(static_cast<int>(map.getGlobalElement(i) / run));
    return gather(std::move(cells));
  };
  const std::vector<int> cells = cellsOf(*system.A->getRowMap());
  Split split{std::vector<int>(cells.size()), std::vector<bool>(cells.size()), run};
  for (std::size_t i = 0; i < cells.size(); ++i) split.subdomain[cells[i]] = subdomains.at(i);
  for (const int cell : cellsOf(*M.getInterfaceMap())) split.onInterface[cell] = true;
  return split;
}

void recordBreakdown(const Breakdown& breakdown, const System& system, Outcome& outcome) {
  outcome.brokeDown = true;
  outcome.result = {};
  outcome.result.residual = 1;
  outcome.result.reason = withoutLibraryName(breakdown.what());
  outcome.report.rows = static_cast<long long>(system.A->getGlobalNumRows());
  outcome.report.entries = static_cast<long long>(system.A->getGlobalNumEntries());
  outcome.report.blockSize = system.blockSize;
  outcome.report.ranks = rankCount();
}

}  // namespace

Outcome run(Request& request) {
  Teuchos::ParameterList parameters = settleParameters(request);
  request.source.progress = showProgress;
  request.source.keepWhole = request.action == Action::Inspect;
  System system = load(request.source);
  system.addTo(parameters);

  Outcome outcome;
  outcome.seconds.read = system.readSeconds;
  outcome.seconds.partition = system.partitionSeconds;
  outcome.matrix = std::move(system.whole);
  outcome.symmetry = measureSymmetry(outcome.matrix);
  Inverse M;
  try {
    outcome.seconds.initialize = stage("initializing", [&] {
      M.setMatrix(system.A);
      M.setParameters(parameters);
      M.initialize();
    });
    outcome.seconds.compute = stage("computing", [&] { M.compute(); });
    if (request.action != Action::Inspect) solveOrApply(request, system, M, outcome);
    outcome.report = M.getReport();
    if (!outcome.result.note.empty()) outcome.report.notes.push_back(outcome.result.note);
  } catch (const Breakdown& breakdown) {
    recordBreakdown(breakdown, system, outcome);
  }
  if (!request.plot.empty() && M.isInitialized()) outcome.split = collectSplit(M, system);
  clearProgress();
  return outcome;
}

}  // namespace iSchur::Cli
