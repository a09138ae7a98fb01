#pragma once

#include "krylov/Columns.hpp"

namespace iSchur::Details {

/// Builds an Arnoldi basis V, with two passes over it and one reduction for each vector.
///
/// Classical Gram-Schmidt fails by taking V^T V for the identity, so that each error feeds the next. Here the
/// pass that forms V^T w also forms the newest row of G = V^T V, from values that are loaded anyway, and w is
/// projected with G^-1 V^T w. That is the effect of a second pass, without its memory traffic.
///
/// With T = double the vectors stay where they are given, and must not change. With T = float it keeps
/// rounded copies, which halve the traffic again; the Arnoldi relation then holds to about 1e-7.
template <class T>
class GramSchmidt {
 public:
  /// For at most `size` vectors.
  GramSchmidt(VectorSpace& space, int size) : space_(space), copies_(space, (size + 1) / 2) {}

  /// Starts a basis with v = r / `norm`.
  void start(In r, double norm, Out v);

  /// Splits w into V h + beta v, overwrites it with the unit vector v, which joins V, and returns beta: 0 if
  /// w lies in the span of V, and not finite if w is not.
  double extend(Out w, double* h);

 private:
  Pointer<T> placeFor(Out v) const;
  double orthonormalize(Out w, double* h, Pointer<T> place);
  double gram(std::size_t i, std::size_t j) const {
    return i >= j ? gram_[i * (i + 1) / 2 + j] : gram_[j * (j + 1) / 2 + i];
  }

  VectorSpace& space_;
  Columns copies_;
  std::vector<Pointer<const T>> basis_;
  std::vector<double> gram_;  ///< the lower triangle, by rows
  std::vector<VectorSpace::TermOf<T>> terms_;
};

}  // namespace iSchur::Details
