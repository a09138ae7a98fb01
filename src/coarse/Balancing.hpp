#pragma once

#include <optional>

#include "kernels/Couplings.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// The factors that give a scalar diffusion matrix its natural scaling back. It coarsens well only while its
/// rows and its columns each sum to about zero, and a scaling by cell spoils that.
///
/// With Balance::Both, the columns are scaled by a vector that the matrix nearly annihilates. With that and
/// with Balance::Rows, the rows are scaled so that the diagonal is positive and the strongest couplings on
/// each rank are symmetric, as fluxes are; a `symmetric` matrix gets the same factors on both sides.
/// Balance::Weights only brings each row near the scale of its neighbours, at a fraction of the cost.
class Balancing {
 public:
  /// Collective, as is refresh(), which takes newer values.
  Balancing(MatrixPtr A, Balance kind, bool symmetric);
  void refresh();

  Kernels::Scaling scaling() const;

  /// Whether the rows of two ranks have come to one scale.
  bool spansRanks() const { return !followsForest_; }

  std::size_t bytes() const;

  /// A row of a spanning forest, after its parent. A root has none.
  struct Branch {
    Index row, parent, toParent, fromParent;  // the last two are entries
  };

 private:
  void relaxColumns();
  void relaxRows();
  void symmetrizeRows();

  MatrixPtr A_;
  Balance kind_;
  bool followsForest_;
  std::vector<Branch> forest_;
  std::vector<double> rows_, columns_;  // empty where there are none
  std::optional<std::vector<double>> firstColumns_;
};

}  // namespace iSchur::Details
