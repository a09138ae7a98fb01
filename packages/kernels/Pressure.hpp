// The pressure coarse space on one rank: Z picks one unknown of each cell, and R sums its equations with
// weights.
#pragma once

#include <variant>

#include "kernels/BlockMatrix.hpp"

namespace iSchur::Kernels {

/// A Z, as (A Z e)_i = scale (sums_i e_i + the sum over j of couplings_ij (e_j - e_i)). A pressure is often
/// huge against its differences, and in this form the rounding of floats is relative to the differences.
template <class T>
struct PressureColumns {
  Array<T> couplings, sums;
  double scale = 1;
};

class PressureOperators {
 public:
  /// It has room for the weights of `cells` cells, which may include the ghosts.
  PressureOperators(const BlockMatrix& A, int index, Index cells);

  double* weights() const { return weights_.data(); }

  /// The weights of a cell become row `index` of the inverse of its diagonal block (quasi-IMPES), or that
  /// column, scaled to a largest entry of 1.
  void findWeights(const BlockMatrix& A, bool byColumns);

  /// Writes R A Z, on the pattern of `A`, to `pressure`; or with `byColumns` Z^T A R^T.
  void computeMatrix(const BlockMatrix& A, bool byColumns, double* pressure) const;

  /// Both of those by rows, the first only if `findsWeights`, and A Z as well, in one pass.
  void compute(const BlockMatrix& A, bool findsWeights, bool mayUseFloats, double* pressure);

  /// Adds the other columns of A in floats. The next compute() renews them, and the one after that drops
  /// them, unless this is called again. False if A Z is not in floats.
  bool keepAllColumns(const BlockMatrix& A);

  /// As Kernels::multiplyInner(), with half the traffic, and the values of the last compute().
  void multiplyInner(const Array<Index>& boundary, const double* x, double* y) const;

  /// coarse = R r, and z += Z e.
  void restrict(const double* r, double* coarse) const;
  void prolong(const double* e, double* z) const;

  /// out = r - A Z e, where `e` holds its ghosts too.
  void subtractProduct(const double* r, const double* e, double* out) const;

  /// coarse = Z^T r, z += R^T e, and coarse -= (A Z)^T z, where `coarse` holds its ghosts too.
  void restrictTranspose(const double* r, double* coarse) const;
  void prolongTranspose(const double* e, double* z) const;
  void subtractProductTranspose(const double* z, double* coarse) const;

  std::size_t storedEntries() const;
  std::size_t bytes() const;

 private:
  template <class T>
  bool extract(const BlockMatrix& A, bool findsWeights, double* pressure);

  Pattern pattern_;
  int blockSize_, index_;
  Array<double> weights_;
  Array<float> others_;  // for each block, its other columns, over the same scale
  bool wantsOthers_ = false;
  std::variant<PressureColumns<float>, PressureColumns<double>> columns_;
};

}  // namespace iSchur::Kernels
