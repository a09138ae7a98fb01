// The components of a vector field, such as a displacement, in a scalar matrix whose nodes are not all alike.
#pragma once

#include "kernels/Couplings.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A shift of one component is at rest by itself, so an aggregate that mixes two cannot interpolate it.
struct Components {
  int count = 1;
  std::vector<char> of;   ///< each local column; empty if there is one
  bool areCells = false;  ///< no node lacks a row, so each run of `count` rows is one

  /// Drops the couplings between two components.
  void separate(const Kernels::Couplings& couplings) const;
};

/// Collective. Most nodes must have their two or three rows one after another.
Components findComponents(const DistributedMatrix& A);

}  // namespace iSchur::Details
