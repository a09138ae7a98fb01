#include <algorithm>
#include <cmath>

#include "cli/Outcome.hpp"

namespace iSchur::Cli {

Symmetry measureSymmetry(const IO::SparseRows& matrix) {
  constexpr double rounding = 1e-12;
  const int* columns = matrix.columns.data();
  double entries = 0, stored = 0, equal = 0;
  for (int row = 0; row < static_cast<int>(matrix.numRows()); ++row)
    for (std::size_t k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k) {
      const int column = columns[k];
      if (column == row) continue;
      const int* end = columns + matrix.offsets[column + 1];
      const int* found = std::lower_bound(columns + matrix.offsets[column], end, row);
      const bool isStored = found != end && *found == row;
      const double mirror = isStored ? matrix.values[found - columns] : 0;
      ++entries;
      if (isStored) ++stored;
      if (std::abs(matrix.values[k] - mirror) <= rounding * std::abs(mirror)) ++equal;
    }
  return entries > 0 ? Symmetry{stored / entries, equal / entries} : Symmetry{};
}

}  // namespace iSchur::Cli
