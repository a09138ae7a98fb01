#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "cli/Median.hpp"
#include "cli/Request.hpp"
#include "iSchur_Report.hpp"
#include "io/SparseRows.hpp"

namespace iSchur::Cli {

/// How a preconditioner has split the cells.
struct Split {
  std::vector<int> subdomain;
  std::vector<bool> onInterface;
  int run = 1;  ///< the rows for each of them
};

struct Symmetry {
  double pattern = 1;  ///< the share of the entries off the diagonal whose mirror image is stored
  double values = 1;   ///< the share whose mirror image is the same to rounding; a missing one counts as 0
};

struct Seconds {
  double read = 0, partition = 0, initialize = 0, compute = 0, solve = 0;
  std::optional<double> recompute, resolve;

  /// Those that `action` has, by name.
  std::vector<std::pair<const char*, double>> listed(Action action) const {
    std::vector<std::pair<const char*, double>> list{
        {"read", read}, {"partition", partition}, {"initialize", initialize}, {"compute", compute}};
    if (action != Action::Inspect) list.emplace_back("solve", solve);
    if (recompute) list.emplace_back("recompute", *recompute);
    if (resolve) list.emplace_back("resolve", *resolve);
    return list;
  }
};

/// Seconds within the first compute and solve. A level is that of all cycles, without those below it.
struct Phases {
  struct Level {
    double compute, apply;
  };
  double coarse = 0, fine = 0, applies = 0;
  std::vector<Level> levels;
};

/// What solve, apply or inspect has found.
struct Outcome {
  /// If the factorization broke down, only the sizes of the matrix, and the result is that of x = 0.
  Report report;
  bool brokeDown = false;
  SolveResult result;
  int residualIterations = 0;  ///< of those, until the residual has first met the tolerance
  Seconds seconds;
  Phases phases;
  std::string saved;  ///< where a saved solve comes from, and what it gave there

  // On the root alone, and only if the request needs them:
  IO::DenseColumns vectors;
  std::vector<double> residual;
  IO::DenseColumns places;  ///< (i, j, k) of each cell, if known
  IO::SparseRows matrix;
  std::optional<Split> split;
  Symmetry symmetry;
};

/// Collective. Loads the system, builds the preconditioner, and solves or applies it.
Outcome run(Request& request);

Symmetry measureSymmetry(const IO::SparseRows& matrix);

}  // namespace iSchur::Cli
