#include "direct/LuFactors.hpp"

#include <cmath>
#include <utility>

#include "kernels/Array.hpp"

namespace iSchur::Details {
namespace {

/// The entries of a factor's column that are off the diagonal.
struct Column {
  const int* rows;
  const double* values;
  std::ptrdiff_t length;

  void subtractMultiple(double multiple, double* x) const {
    for (std::ptrdiff_t i = 0; i < length; ++i) x[rows[i]] -= values[i] * multiple;
  }
  double subtractProduct(double from, const double* x) const {
    for (std::ptrdiff_t i = 0; i < length; ++i) from -= values[i] * x[rows[i]];
    return from;
  }
};

Column offDiagonal(const SparseColumns& factor, int k, int skipped) {
  const int first = factor.offsets[k] + skipped;
  return {factor.rows.data() + first, factor.values.data() + first,
          factor.offsets[k + 1] - factor.offsets[k] - 1};
}
Column below(const SparseColumns& L, int k) { return offDiagonal(L, k, 1); }
Column above(const SparseColumns& U, int k) { return offDiagonal(U, k, 0); }

}  // namespace

std::size_t SparseColumns::bytes() const { return Kernels::bytesOf(offsets, rows, values); }

bool LuFactors::refactor(const SparseColumns& B, double threshold) {
  const int size = B.size();
  if (U.size() != size || rowOrder != columnOrder) return false;
  std::vector<int> position(size);
  for (int k = 0; k < size; ++k) position[rowOrder[k]] = k;
  std::vector<double> work(size, 0.0);
  for (int k = 0; k < size; ++k) {
    for (int entry = B.offsets[columnOrder[k]]; entry < B.offsets[columnOrder[k] + 1]; ++entry)
      work[position[B.rows[entry]]] = B.values[entry];
    const int diagonal = U.offsets[k + 1] - 1;
    for (int entry = U.offsets[k]; entry < diagonal; ++entry) {
      const double multiple = U.values[entry] = std::exchange(work[U.rows[entry]], 0);
      below(L, U.rows[entry]).subtractMultiple(multiple, work.data());
    }
    const double divisor = U.values[diagonal] = std::exchange(work[k], 0);
    for (int entry = L.offsets[k] + 1; entry < L.offsets[k + 1]; ++entry) {
      const double value = std::exchange(work[L.rows[entry]], 0);
      if (!(std::abs(divisor) > threshold * std::abs(value))) return false;
      L.values[entry] = value / divisor;
    }
  }
  return true;
}

void LuFactors::solve(double* x) const {
  for (int k = 0; k < L.size(); ++k) below(L, k).subtractMultiple(x[k], x);
  for (int k = U.size(); k-- > 0;) above(U, k).subtractMultiple(x[k] /= pivot(k), x);
}

void LuFactors::solveTranspose(double* x) const {
  for (int k = 0; k < U.size(); ++k) x[k] = above(U, k).subtractProduct(x[k], x) / pivot(k);
  for (int k = L.size(); k-- > 0;) x[k] = below(L, k).subtractProduct(x[k], x);
}

std::size_t LuFactors::bytes() const {
  return L.bytes() + U.bytes() + Kernels::bytesOf(rowOrder, columnOrder);
}

}  // namespace iSchur::Details
