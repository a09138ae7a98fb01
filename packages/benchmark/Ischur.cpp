// iSchur through its public interface, as an application calls it.
#include "benchmark/Solver.hpp"
#include "benchmark/TpetraSystem.hpp"
#include "iSchur_Solve.hpp"

namespace iSchur::Benchmark {
namespace {

class Ischur : public Solver {
 public:
  Ischur(const System& system, const Goal& goal, const Settings& settings)
      : b_(system.assembled().rhs), x_(b_->getMap(), 1), M_(system.assembled().matrix) {
    Teuchos::ParameterList list;
    for (const auto& [key, value] : settings) list.set("ischur: " + key, value);
    M_.setParameters(list);
    options_.tolerance = goal.tolerance;
    options_.restart = goal.restart;
    options_.maxIterations = goal.maxIterations;
  }

  void setUp() override {
    M_.initialize();
    M_.compute();
  }
  void setUpAgain() override { M_.compute(); }

  int solve(Deadline& deadline) override {
    struct OutOfTime {
      int iterations;
    };
    SolveOptions options = options_;
    options.progress = [&](int iteration, double /*residual*/) {
      if (deadline.check()) throw OutOfTime{iteration};
    };
    try {
      return iSchur::solve(M_, x_, *b_, options).iterations;
    } catch (const OutOfTime& stop) {
      return stop.iterations;
    }
  }
  std::vector<double> solution() const override { return localValues(x_); }

  void apply() override { M_.apply(*b_, x_); }
  void multiply() override { M_.getOperator()->apply(*b_, x_); }

  Figures report() const override {
    const Report& report = M_.getReport();
    return {{"reported_bytes", report.bytes},
            {"stored_entries", report.storedEntries},
            {"coarse_levels", report.cycles.empty() ? 0 : report.cycles.front().levels.size()},
            {"pressure_index", report.pressureIndex},
            {"value_bytes", report.precision == "single" ? sizeof(float) : sizeof(double)}};
  }

 private:
  Teuchos::RCP<const MultiVector> b_;
  MultiVector x_;
  Preconditioner<RowMatrix> M_;
  SolveOptions options_;
};

}  // namespace

SolverPtr makeIschur(const System& system, const Goal& goal, const Settings& settings) {
  return std::make_unique<Ischur>(system, goal, settings);
}

}  // namespace iSchur::Benchmark
