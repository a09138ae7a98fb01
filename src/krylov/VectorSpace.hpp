#pragma once

#include <memory>
#include <vector>

#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// The distributed vectors of one length: their storage, and the loops over them. Each loop reads every
/// vector once, and no result depends on the number of threads.
class VectorSpace {
 public:
  struct Term {
    double factor;
    const double* vector;
  };

  /// Collective.
  VectorSpace(Communicator comm, std::size_t localRows);

  std::size_t localRows() const { return localRows_; }
  Global globalRows() const { return globalRows_; }

  /// A vector whose contents are not set. Collective, since the pool may have to grow.
  double* take();
  void giveBack(double* vector) { free_.push_back(vector); }

  /// out = the sum of the terms. `out` may be the vector of the first or the second.
  void combine(const std::vector<Term>& terms, double* out) const;

  /// The products of each vector with x and with y, in pairs. Collective; valid until the next product.
  const double* dots(const std::vector<const double*>& vectors, const double* x, const double* y);

  double dot(const double* x, const double* y) { return *dots({x}, y, y); }

  /// The 2-norm, also where its square would overflow or vanish. Collective.
  double norm(const double* x);

  /// True if a sum of squares has kept its digits, and leaves room to compute with.
  static bool isSafeSquare(double square) { return square > 1e-200 && square < 1e200; }

  std::size_t bytes() const;

 private:
  void grow();

  Communicator comm_;
  std::size_t localRows_, stride_;
  Global globalRows_;
  std::vector<std::unique_ptr<double[]>> slabs_;
  std::vector<double*> free_;
  std::vector<double> sums_;
};

}  // namespace iSchur::Details
