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
  /// Collective, as is refresh(), which takes newer values. On a `device`, only Balance::Weights is refreshed
  /// there; the others are sequential, and go by way of the host.
  Balancing(MatrixPtr A, Balance kind, bool symmetric, Device* device);
  void refresh();

  /// On the host, which has only the first factors if they are refreshed on a device; and where the level
  /// works.
  Kernels::Scaling scaling() const;
  Kernels::PlacedScaling placedScaling() const;

  /// Whether the rows of two ranks have come to one scale.
  bool spansRanks() const { return !followsForest_; }

  std::size_t bytes() const;

  /// A row of a spanning forest, after its parent. A root has none.
  struct Branch {
    Index row, parent, toParent, fromParent;  // the last two are entries
  };

 private:
  void refreshOnHost();
  void relaxRowsOnDevice();
  void relaxColumns();
  void relaxRows();
  void symmetrizeRows();

  MatrixPtr A_;
  Balance kind_;
  bool followsForest_;
  std::vector<Branch> forest_;
  Kernels::LargeVector<double> rows_, columns_;  // empty where there are none
  std::optional<Kernels::LargeVector<double>> firstColumns_;
  Device* device_;
  Kernels::Buffer<double> placedRows_, placedColumns_;
  Work inflows_;
};

}  // namespace iSchur::Details
