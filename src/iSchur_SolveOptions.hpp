#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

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
  /// Record the history of each equation too, for one more product an iteration, and five of its worst rows.
  bool explains = false;
};

/// The residual in one row, over |b|.
struct RowResidual {
  long long row = 0;           ///< its global id
  long long cell = 0;          ///< that over the block size
  std::array<int, 3> place{};  ///< the cell's (i, j, k), from 1; zeros where the door does not know
  double residual = 0;
};

/// The rows of a stated field, or else of one equation of each cell, or else of a field that has been found.
struct EquationResidual {
  std::string name;
  double residual = 0;             ///< |r| over these rows, divided by |b| over all
  double share = 0;                ///< the same for b itself
  std::vector<RowResidual> worst;  ///< the largest first
  std::vector<double> history;     ///< `residual` after 0, 1, ... iterations, if the options ask for it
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

  /// The solver's estimate of `residual` after 0, 1, ... iterations. This and the next are of one right-hand
  /// side: that which has failed, or taken longest.
  std::vector<double> history;
  std::vector<EquationResidual> equations;
};

/// A line for each equation, with its residual and its worst row.
std::string explainResidual(const SolveResult& result);

}  // namespace iSchur
