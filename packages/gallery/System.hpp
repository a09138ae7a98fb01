#pragma once

#include <array>
#include <vector>

#include "io/SparseRows.hpp"

namespace iSchur::Gallery {

/// Some rows of A x = b.
struct System {
  IO::SparseRows matrix;
  std::vector<double> rhs;
  std::vector<int> kinds;  ///< the field of each row, where the fields do not make cells
};

/// The cells from `first` up to, but without, `last`.
struct CellRange {
  long long first = 0;
  long long last = 0;

  long long size() const { return last - first; }
};

/// A box of cells. Cell (i, j, k) has the number i + nx (j + ny k).
struct Grid {
  using Point = std::array<int, 3>;

  Point size{1, 1, 1};

  long long cells() const { return stride(2) * size[2]; }
  long long stride(int axis) const { return axis == 0 ? 1 : axis == 1 ? size[0] : 1LL * size[0] * size[1]; }
  long long number(const Point& at) const { return at[0] + stride(1) * at[1] + stride(2) * at[2]; }
  Point point(long long cell) const {
    return {static_cast<int>(cell % size[0]), static_cast<int>(cell / size[0] % size[1]),
            static_cast<int>(cell / stride(2))};
  }
  bool contains(const Point& at) const {
    return at[0] >= 0 && at[0] < size[0] && at[1] >= 0 && at[1] < size[1] && at[2] >= 0 && at[2] < size[2];
  }
  /// Share `part` of `parts` consecutive, nearly equal shares.
  CellRange share(int part, int parts) const {
    return {cells() * part / parts, cells() * (part + 1) / parts};
  }
};

}  // namespace iSchur::Gallery
