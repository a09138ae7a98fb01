#pragma once

#include "iSchur_SolveOptions.hpp"
#include "krylov/Fields.hpp"

namespace iSchur::Details {

/// Says in which rows a residual lies. All is collective.
struct Equations {
  Communicator comm;
  std::shared_ptr<const Fields> groups;  ///< of the local rows
  std::vector<std::string> names;        ///< of the groups
  std::size_t rows;
  int blockSize;
  std::function<Global(std::size_t)> idOf;
  std::vector<int> places;  ///< (i, j, k) for each local cell, or empty on all ranks
  bool hasPlaces;

  /// |v| in each group.
  std::vector<double> normsOf(const double* v) const;

  /// Those of the groups that have rows, with up to `count` of the worst. `history` has normsOf() for each
  /// iteration, or nothing.
  std::vector<EquationResidual> describe(const double* r, const double* b, int count,
                                         const std::vector<std::vector<double>>& history) const;
};

}  // namespace iSchur::Details
