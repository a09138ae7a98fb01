// The kernel of a factorization by fields.
#pragma once

#include "device/Sparse.hpp"

namespace iSchur::Portable {

/// What of C W B is taken off a field's own block D.
enum class SchurUpdate {
  None,
  Diagonal,    ///< the fixed-stress split
  Magnitudes,  ///< that, and each term with the sign of the diagonal, which is much like a mass matrix
  Product
};

/// Updates a row, where forEachTerm(visit) calls visit(column, term) for its terms of C W B, and
/// subtract(column, amount) changes an entry.
template <class Terms, class Subtract>
ISCHUR_PORTABLE void updateSchurRow(SchurUpdate update, Index row, const Terms& forEachTerm,
                                    const Subtract& subtract) {
  if (update == SchurUpdate::None) return;
  if (update == SchurUpdate::Product) return forEachTerm(subtract);
  double diagonal = 0;
  forEachTerm([&](Index column, double term) { diagonal += column == row ? term : 0; });
  subtract(row, diagonal);
  if (update == SchurUpdate::Magnitudes)
    forEachTerm([&](Index column, double term) { subtract(column, copysign(term, diagonal)); });
}

/// Updates the `values` of S, which hold D. B has the columns of S, which ascend within a row of S.
struct SchurRows {
  static constexpr const char* name = "iSchur::schur::compute";

  SchurUpdate update;
  Matrix<double> S, C, B;
  Read<double> weights;
  Write<double> values;

  std::size_t count() const { return S.numRows; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t item) const {
    const auto row = static_cast<Index>(item);
    const auto forEachTerm = [&](const auto& visit) {
      for (Index at = C.offsets[row], last = C.offsets[row + 1]; at < last; ++at) {
        const Index k = C.columns[at];
        const double factor = C.values[at] * weights[k];
        for (Index entry = B.offsets[k], end = B.offsets[k + 1]; entry < end; ++entry)
          visit(B.columns[entry], factor * B.values[entry]);
      }
    };
    updateSchurRow(update, row, forEachTerm, [&](Index column, double amount) {
      Index first = S.offsets[row], last = S.offsets[row + 1] - 1;
      while (first < last) {
        const Index middle = first + (last - first) / 2;
        S.columns[middle] < column ? first = middle + 1 : last = middle;
      }
      values[first] += -amount;
    });
  }
};

}  // namespace iSchur::Portable
