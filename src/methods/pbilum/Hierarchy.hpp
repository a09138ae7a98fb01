#pragma once

#include "base/Method.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "methods/pbilum/Budget.hpp"
#include "parameters/PbilumOptions.hpp"

namespace iSchur::Details::Pbilum {

/// The settings of one factorization, and how far it has come.
struct Stage {
  PbilumOptions options;
  bool refuseSingular = false;
  const double* smallestNorm =
      nullptr;                  ///< see PivotGuard; it follows the values from one compute() to the next
  double bytesLeft = 0;         ///< on this rank
  Global rowsPerRank = 0;       ///< that a reduced matrix may have when it moves to fewer ranks
  Budget* budget = nullptr;     ///< of all attempts; it lives only while they are made
  bool mayGiveUpSweep = false;  ///< nobody has asked for the natural order, and a tightening can follow

  int depth = 0;
  Global rowsBefore = 0;  ///< of the level before, over all ranks; 0 if there is none on these ranks
  bool last = false;
};

/// Collective. Factors the scalar matrix `A` and all its reduced matrices at once, since every pattern
/// depends on the values. compute() on the result refactors on those patterns, and needs `freezePattern`.
/// May throw OutOfBudget.
MethodPtr makeHierarchy(const MatrixPtr& A, const Stage& stage);

}  // namespace iSchur::Details::Pbilum
