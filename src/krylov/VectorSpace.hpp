#pragma once

#include <memory>
#include <vector>

#include "kernels/Buffer.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Kernels {
class Reduction;
}

namespace iSchur::Details {

using Kernels::Pointer;

/// The distributed vectors of one length: their storage, and the loops over them. Each loop reads every
/// vector once, and no result depends on the number of threads.
class VectorSpace {
 public:
  template <class T>
  struct TermOf {
    double factor;
    Pointer<const T> vector;
  };
  using Term = TermOf<double>;

  /// Collective.
  VectorSpace(Communicator comm, std::size_t localRows, Device* device = nullptr);

  /// Where the vectors lie.
  Device* device() const { return device_; }

  std::size_t localRows() const { return localRows_; }
  Global globalRows() const { return globalRows_; }

  /// A vector whose contents are not set. Collective, since the pool may have to grow.
  Out take();
  void giveBack(Out vector) { free_.push_back(vector); }

  /// The first or the second vector of floats that fit where one of doubles was taken.
  Pointer<float> half(Out vector, int which) const {
    return {reinterpret_cast<float*>(vector.address()) + which * stride_, device_};
  }

  /// out = the sum of the terms. `out` may be the vector of the first or the second.
  void combine(const std::vector<Term>& terms, Out out) const;

  /// w = factor w + the sum of the terms. Floats may get a rounded `copy` of it; for doubles, `copy` is w
  /// itself.
  template <class T>
  void update(double factor, Out w, const std::vector<TermOf<T>>& terms, Pointer<T> copy) const;

  /// copy = v / unit in floats, and v = unit copy.
  void round(Out v, double unit, Pointer<float> copy) const;

  /// The products of each vector with x and with y, in pairs, and then that of x with itself. Collective;
  /// valid until the next product.
  template <class T>
  const double* dots(const std::vector<Pointer<const T>>& vectors, In x, Pointer<const T> y);

  double dot(In x, In y) {
    return x.address() == y.address() ? *dots<double>({}, x, x) : *dots<double>({y}, x, x);
  }

  /// The 2-norm, also where its square would overflow or vanish. Collective.
  double norm(In x);

  /// True if a sum of squares has kept its digits, and leaves room to compute with.
  static bool isSafeSquare(double square) { return square > 1e-200 && square < 1e200; }

  std::size_t bytes() const;

 private:
  void grow();

  template <class T>
  void dotsOnHost(const std::vector<Pointer<const T>>& vectors, const double* x, const T* y);

  // These are in DeviceVectors.cpp.
  template <class T>
  void updateOnDevice(double factor, Out w, const std::vector<TermOf<T>>& terms, Pointer<float> copy) const;
  void roundOnDevice(Out v, double unit, Pointer<float> copy) const;
  template <class T>
  void dotsOnDevice(const std::vector<Pointer<const T>>& vectors, In x, Pointer<const T> y);
  double largestOnDevice(In x);
  Kernels::Reduction& reduction();

  Communicator comm_;
  Device* device_;
  std::size_t localRows_, stride_;
  Global globalRows_;
  std::vector<Kernels::Buffer<double>> slabs_;
  std::vector<Out> free_;
  std::vector<double> sums_;
  std::shared_ptr<Kernels::Reduction> reduction_;
};

}  // namespace iSchur::Details
