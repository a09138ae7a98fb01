#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// How far a scalar matrix has moved from an older one, once each row is scaled back to its old diagonal.
struct Drift {
  double couplings = 0;  ///< the mean over the rows of their changes, as a share of the diagonal
  /// The relative change of the row sums: that of a typical row, as under another time step, or that of all
  /// together, as when a few wells open, whichever is larger.
  double storage = 0;
};

/// The values of a scalar matrix for which its solver was computed. That solver can go on serving while the
/// matrix moves a little, as an approximate inverse of these: old smoothers with new values would diverge.
class KeptMatrix {
 public:
  /// Collective, as are the next two. It compares on the host, also for a solver on a `device`.
  KeptMatrix(MatrixPtr A, Device* device);

  /// Takes the present values. Until the first call that `copies`, they are read in place.
  void renew(bool copies);

  /// Keeps the old values, and scales vectors to them from now on. Needs hasCopy().
  Drift keep();

  MatrixPtr matrix() const { return old_; }
  bool hasCopy() const { return hasCopy_; }

  /// z = M r or M^T r, for the present values, where `solver` is computed for matrix().
  void solve(const Method& solver, In r, Out z, bool transposed) const;

  std::size_t bytes() const { return old_->haloBytes() + Kernels::bytesOf(copy_, scales_, scaled_); }

 private:
  MatrixPtr A_;
  std::shared_ptr<DistributedMatrix> old_;
  Device* device_;
  Array<double> copy_;
  Work scales_, scaled_;
  bool hasCopy_ = false, isOld_ = false;
};

}  // namespace iSchur::Details
