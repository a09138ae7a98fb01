#pragma once

#include <functional>
#include <string>

namespace iSchur {

enum class Krylov { Gmres, BiCgStab, Cg };

struct SolveOptions {
  Krylov solver = Krylov::Gmres;  ///< preconditioned on the right; flexible where the preconditioner varies
  int restart = 30;
  double tolerance = 1e-8;   ///< on |b - A x| / |b|
  int maxIterations = 1000;  ///< applications of the preconditioner, for each right-hand side
  /// Called on every rank after each iteration, with the solver's estimate of the relative residual.
  std::function<void(int iteration, double residual)> progress;
  bool useInitialGuess = false;  ///< start from what x holds, and not from zero
};

/// With several right-hand sides, the worst of them. Below, r = b - A x, computed afresh.
struct SolveResult {
  bool converged = false;  ///< `residual` meets the tolerance, no rows are unsolved and no field is far off
  int iterations = 0;
  double residual = 0;  ///< |r| / |b|
  std::string reason;   ///< why it did not converge

  double rowError = 0;    ///< the mean over the rows of |r| / (|A| |x| + |b|)
  double fieldError = 0;  ///< |M r| / |x| in the worst field, which estimates its relative error
  /// It has not converged, but only because rounding errors keep `residual` above the tolerance.
  bool isAtRounding = false;
  std::string note;  ///< what to know of a solve beside that: a change of method, or an error that stays
};

}  // namespace iSchur
