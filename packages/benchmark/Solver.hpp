#pragma once

#include <map>

#include "benchmark/System.hpp"

namespace iSchur::Benchmark {

/// Numbers by name.
using Figures = std::map<std::string, double>;

/// The KEY=VALUE pairs after a solver's name.
using Settings = std::map<std::string, std::string>;

/// When right-preconditioned GMRES stops.
struct Goal {
  double tolerance = 1e-4;
  int restart = 30;
  int maxIterations = 1000;
  double timeLimit = 60;  ///< seconds for one solve
};

/// The end of the time for one solve. Asking is collective, so that all ranks stop together.
class Deadline {
 public:
  Deadline(Communicator comm, double seconds) : comm_(std::move(comm)), end_(MPI_Wtime() + seconds) {}

  /// To be called once an iteration. It looks at the clock in every fourth, to add few reductions.
  bool check() {
    if (++calls_ % 4 == 0) passed_ = passed_ || comm_.any(MPI_Wtime() > end_);
    return passed_;
  }
  bool passed() const { return passed_; }

 private:
  Communicator comm_;
  double end_;
  int calls_ = 0;
  bool passed_ = false;
};

/// A preconditioner with its Krylov solver. Every call is collective. The constructor assembles the matrix
/// in the solver's own format and is not timed: an application would have built it so.
class Solver {
 public:
  virtual ~Solver() = default;

  /// All symbolic and numeric work.
  virtual void setUp() = 0;

  /// Not timed: gives the solver's library the system's present values and right-hand side.
  virtual void touchMatrix() {}

  /// The setup of a later Newton step, which keeps all that depends on the pattern.
  virtual void setUpAgain() = 0;

  /// Solves from zero and returns the iterations.
  virtual int solve(Deadline& deadline) = 0;
  virtual std::vector<double> solution() const = 0;

  /// One application of the preconditioner, or of the matrix, to the right-hand side. Either may overwrite
  /// the solution.
  virtual void apply() = 0;
  virtual void multiply() = 0;

  /// What the solver says of itself after its setup.
  virtual Figures report() const { return {}; }
};

using SolverPtr = std::unique_ptr<Solver>;

/// Each throws iSchur::Error for a setting that it does not know.
using MakeSolver = SolverPtr(const System&, const Goal&, const Settings&);
MakeSolver makeIschur, makeIfpack2Riluk, makeIfpack2Rbiluk, makeIfpack2Ilut;
MakeSolver makePetscSchwarz, makePetscCpr, makePetscBoomerAmg, makePetscFieldSplit, makePaperBaseline;

}  // namespace iSchur::Benchmark
