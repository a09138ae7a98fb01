// A matrix under Trilinos's interface of the preconditioner, and one run of the command.
#include <Teuchos_TimeMonitor.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>
#include <cmath>

#include "base/Messages.hpp"
#include "base/Phase.hpp"
#include "cli/Console.hpp"
#include "cli/Loader.hpp"
#include "cli/Ranks.hpp"
#include "cli/Settings.hpp"
#include "cli/Subject.hpp"
#include "cli/Text.hpp"
#include "iSchur_Solve.hpp"

namespace iSchur::Cli {
namespace {

using Inverse = Preconditioner<Tpetra::RowMatrix<double>>;

/// The library's own timers, on the slowest rank.
Phases timePhases() {
  const auto secondsOf = [](const std::string& name) {
    const auto timer = Teuchos::TimeMonitor::lookupCounter("iSchur::" + name);
    return slowest(timer.is_null() ? 0 : timer->totalElapsedTime());
  };
  Phases phases{secondsOf("compute::coarse"), secondsOf("compute::fine"), secondsOf("apply"), {}};
  for (int level = 1;; ++level) {
    const std::string name = "::level " + std::to_string(level);
    const Phases::Level one{secondsOf("compute" + name), secondsOf("apply" + name)};
    if (one.compute == 0) return phases;
    if (level > 1) phases.levels.back().apply -= one.apply;
    phases.levels.push_back(one);
  }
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

class MatrixSubject final : public Subject {
 public:
  explicit MatrixSubject(System system)
      : system_(std::move(system)), X_(system_.B->getMap(), system_.B->getNumVectors()) {}

  void initialize(const Teuchos::ParameterList& parameters) override {
    M_.reset();
    M_ = std::make_unique<Inverse>(system_.A);
    M_->setParameters(parameters);
    M_->initialize();
  }
  void compute() override { M_->compute(); }

  SolveResult solve(SolveOptions options) override {
    options.useInitialGuess = !system_.X.is_null();
    if (options.useInitialGuess) X_.assign(*system_.X);
    return iSchur::solve(*M_, X_, *system_.B, options);
  }

  void apply() { M_->apply(*system_.B, X_); }
  SolveResult judgeApply(double tolerance) const { return judge(system_, X_, tolerance); }
  std::optional<Split> split() const {
    return M_->isInitialized() ? std::optional(collectSplit(*M_, system_)) : std::nullopt;
  }

  Report report() const override {
    if (M_->isComputed()) return M_->getReport();
    Report sizes;
    sizes.rows = static_cast<long long>(system_.A->getGlobalNumRows());
    sizes.entries = static_cast<long long>(system_.A->getGlobalNumEntries());
    sizes.blockSize = system_.blockSize;
    sizes.ranks = rankCount();
    return sizes;
  }

  IO::DenseColumns solution() const override { return collect(X_); }
  std::vector<double> residual() const override {
    Vectors R(*system_.B, Teuchos::Copy);
    system_.A->apply(X_, R, Teuchos::NO_TRANS, -1, 1);
    return collect(*R.getVector(0)).values;
  }

 private:
  System system_;
  Vectors X_;
  std::unique_ptr<Inverse> M_;
};

void solveOrApply(const Request& request, const Job& job, Outcome& outcome) {
  SolveOptions options = job.options;
  int met = 0;  // in this column
  options.progress = [&](int iteration, double residual) {
    if (iteration <= met) met = 0;
    if (met == 0 && residual <= options.tolerance) met = iteration;
    outcome.residualIterations = std::max(outcome.residualIterations, met > 0 ? met : iteration);
    showProgress("iteration " + std::to_string(iteration) + ", residual " + rounded(residual, 2));
  };
  options.explains = !request.report.empty();
  Subject& subject = *job.subject;
  auto* const applied = request.action == Action::Apply ? &dynamic_cast<MatrixSubject&>(subject) : nullptr;
  const auto step = [&] {
    applied != nullptr ? applied->apply() : void(outcome.result = subject.solve(options));
  };
  outcome.seconds.solve = timed(step);
  if (options.explains) outcome.phases = timePhases();
  std::vector<double> computes, solves;
  for (int round = 0; round < request.repeat; ++round) {
    computes.push_back(stage("computing again", [&] { subject.compute(); }));
    solves.push_back(timed(step));
  }
  if (request.repeat > 0) {
    outcome.seconds.recompute = median(computes);
    outcome.seconds.resolve = median(solves);
  }
  if (applied != nullptr) outcome.result = applied->judgeApply(options.tolerance);
  if (!request.out.empty()) outcome.vectors = subject.solution();
  if (options.explains) outcome.residual = subject.residual();
}

}  // namespace

Job openJob(Request& request, Outcome& outcome) {
  request.source.progress = showProgress;
  if (isSavedSolve(request.source)) return openSavedSolve(request, outcome);
  const auto parameters = std::make_shared<Teuchos::ParameterList>(settleParameters(request));
  informLoader(*parameters, request.source);
  request.source.keepWhole = request.action == Action::Inspect;
  System system = load(request.source);
  system.addTo(*parameters);
  outcome.seconds.read = system.readSeconds;
  outcome.seconds.partition = system.partitionSeconds;
  outcome.matrix = std::move(system.whole);
  outcome.symmetry = measureSymmetry(outcome.matrix);
  return {std::make_unique<MatrixSubject>(std::move(system)), parameters, request.solve};
}

Outcome run(Request& request) {
  Outcome outcome;
  const Job job = openJob(request, outcome);
  Subject& subject = *job.subject;
  if (!request.report.empty()) Details::Phase::timeLevels();
  try {
    outcome.seconds.initialize = stage("initializing", [&] { subject.initialize(*job.parameters); });
    outcome.seconds.compute = stage("computing", [&] { subject.compute(); });
    if (request.action != Action::Inspect) solveOrApply(request, job, outcome);
  } catch (const Breakdown& breakdown) {
    outcome.brokeDown = true;
    outcome.result = {};
    outcome.result.residual = 1;
    outcome.result.reason = Details::withoutLibraryName(breakdown.what());
  }
  outcome.report = subject.report();
  if (!outcome.result.note.empty()) outcome.report.notes.push_back(outcome.result.note);
  if (!request.plot.empty()) outcome.split = dynamic_cast<MatrixSubject&>(subject).split();
  clearProgress();
  return outcome;
}

}  // namespace iSchur::Cli
