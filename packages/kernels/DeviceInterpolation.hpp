#pragma once

#include "kernels/Interpolation.hpp"
#include "kernels/PlacedMatrix.hpp"
#include "kernels/Reduction.hpp"

namespace iSchur::Kernels {

/// An Interpolation on a device. The Galerkin product goes by way of A C P, which is stored.
class DeviceInterpolation {
 public:
  /// `A` is the pattern of the level's matrix.
  DeviceInterpolation(Device& device, const Interpolation& P, const Pattern& A);

  void restrict(In scales, In r, Out coarse) const;
  void prolong(double weight, In scales, In e, bool keep, Out z) const;

  /// Some rows of P^T A P; see Interpolation::computeProduct().
  struct Target {
    Index begin = 0, rows = 0;
    Buffer<Index> offsets, rowOf, columnOf;

    std::size_t bytes() const { return bytesOf(offsets, rowOf, columnOf); }
  };
  Target target(Index begin, const Pattern& pattern, const Index* columnOf) const;

  /// The first takes the values of `A`, for any number of calls of the second.
  void takeValues(const PlacedMatrix<double>& A, PlacedScaling scaling) const;
  void computeProduct(const PlacedMatrix<double>& A, PlacedScaling scaling, const Target& target,
                      Out values) const;

  /// Kernels::lumpOpposing().
  void lumpOpposing(const PlacedMatrix<double>& coarse);

  std::size_t bytes() const {
    return P_.bytes() + R_.bytes() + AP_.bytes() + rowsOfAP_.bytes() + signs_.bytes();
  }

 private:
  Device& device_;
  PlacedMatrix<float> P_, R_;
  PlacedMatrix<double> AP_;
  Buffer<Index> rowsOfAP_;
  Reduction signs_;
};

}  // namespace iSchur::Kernels
