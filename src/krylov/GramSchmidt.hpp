#pragma once

#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {

/// Extends an Arnoldi basis V with two passes over it and one reduction.
///
/// Classical Gram-Schmidt fails by taking V^T V for the identity, so that each error feeds the next. Here the
/// pass that forms V^T w also forms the newest row of G = V^T V, from values that are loaded anyway, and w is
/// projected with G^-1 V^T w. That is the effect of a second pass, without its memory traffic.
class GramSchmidt {
 public:
  explicit GramSchmidt(VectorSpace& space) : space_(space) {}

  /// Splits w into V h + beta v, overwrites it with the unit vector v, and returns beta: 0 if w lies in the
  /// span of V, and not finite if w is not. All but the last of `basis` was the basis of the previous call.
  double orthonormalize(std::vector<const double*> basis, double* w, double* h);

 private:
  double gram(std::size_t i, std::size_t j) const {
    return i >= j ? gram_[i * (i + 1) / 2 + j] : gram_[j * (j + 1) / 2 + i];
  }

  VectorSpace& space_;
  std::vector<double> gram_;  ///< the lower triangle, by rows
  std::vector<VectorSpace::Term> terms_;
};

}  // namespace iSchur::Details
