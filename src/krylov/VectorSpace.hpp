#pragma once

#include <memory>
#include <vector>

#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// The distributed vectors of one length: their storage, and the loops over them. Each loop reads every
/// vector once, and no result depends on the number of threads.
class VectorSpace {
 public:
  template <class T>
  struct TermOf {
    double factor;
    const T* vector;
  };
  using Term = TermOf<double>;

  /// Collective.
  VectorSpace(Communicator comm, std::size_t localRows);

  std::size_t localRows() const { return localRows_; }
  Global globalRows() const { return globalRows_; }

  /// A vector whose contents are not set. Collective, since the pool may have to grow.
  double* take();
  void giveBack(double* vector) { free_.push_back(vector); }

  /// The first or the second vector of floats that fit where one of doubles was taken.
  float* half(double* vector, int which) const { return reinterpret_cast<float*>(vector) + which * stride_; }

  /// out = the sum of the terms. `out` may be the vector of the first or the second.
  void combine(const std::vector<Term>& terms, double* out) const;

  /// w = factor w + the sum of the terms. Floats may get a rounded `copy` of it; for doubles, `copy` is w
  /// itself.
  template <class T>
  void update(double factor, double* w, const std::vector<TermOf<T>>& terms, T* copy) const;

  /// copy = v / unit in floats, and v = unit copy.
  void round(double* v, double unit, float* copy) const;

  /// The products of each vector with x and with y, in pairs, and then that of x with itself. Collective;
  /// valid until the next product.
  template <class T>
  const double* dots(const std::vector<const T*>& vectors, const double* x, const T* y);

  double dot(const double* x, const double* y) {
    return x == y ? *dots<double>({}, x, x) : *dots<double>({y}, x, x);
  }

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
  std::vector<std::shared_ptr<void>> slabs_;
  std::vector<double*> free_;
  std::vector<double> sums_;
};

}  // namespace iSchur::Details
