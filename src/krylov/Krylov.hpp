#pragma once

#include "base/Method.hpp"
#include "iSchur_SolveOptions.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Details {

class VectorSpace;

struct KrylovSystem {
  Communicator comm;
  std::size_t localRows;
  LinearMap matrix;
  LinearMap preconditioner;
  bool preconditionerVaries = false;

  /// Collective, and optional. Gives a cheaper `matrix` that is right to about 1e-7, or an empty one.
  std::function<LinearMap()> roughMatrix = {};

  /// Where the iteration runs, and so where the vectors of the three maps lie.
  Device* device = nullptr;
};

enum class Ending {
  Converged,
  Limit,    ///< of the iterations
  TooSlow,  ///< at its rate it would have passed its patience
  Gap,      ///< the true residual could not follow the estimate
  Halt      ///< the residual has stopped falling, or the iteration has broken down
};

/// Judged by the residual alone.
struct KrylovResult : SolveResult {
  Ending ending = Ending::Converged;
  double start = 1;  ///< the residual that it began with
  double gain = 0;   ///< in digits, of the last iterations
};

/// Belos on plain arrays. It keeps its work vectors from one solve to the next.
class KrylovSolver {
 public:
  explicit KrylovSolver(KrylovSystem system);
  ~KrylovSolver();

  /// Collective. Starts from `x` if `useGuess`, and else from zero. With a `patience`, it gives up once it
  /// would take more further iterations than that. Throws Error for bad options, a right-hand side that is
  /// not finite, or a varying preconditioner under a solver that cannot take one. The two vectors may lie
  /// anywhere.
  KrylovResult solve(In b, Out x, const SolveOptions& options, bool useGuess = false, int patience = 0);

  /// Solves give it the iterate after each step, before they call SolveOptions::progress. It may be empty.
  void watchIterates(std::function<void(In x)> watch);

  /// b - A x of the last solve, if that has it at hand; else null.
  In residual() const;

  VectorSpace& space();

  /// Collective. An inner iteration: flexible GMRES from zero, for at most `steps` steps or to `tolerance`,
  /// with no check of the true residual. It never throws for want of convergence.
  void approximate(In b, Out x, double tolerance, int steps);

  /// Whether the last run with a rough matrix left a true residual well above its estimate.
  bool hasLostToFloats() const;

  std::size_t bytes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace iSchur::Details
