#pragma once

#include <numeric>

#include "gallery/System.hpp"

namespace iSchur::Gallery {

using Values = std::vector<double>;

inline Values rowOf(const System& system, std::size_t row) {
  const IO::SparseRows& a = system.matrix;
  return {a.values.begin() + a.offsets[row], a.values.begin() + a.offsets[row + 1]};
}

inline double entry(const System& system, std::size_t row, int column) {
  const IO::SparseRows& a = system.matrix;
  for (std::size_t k = a.offsets[row]; k < a.offsets[row + 1]; ++k) {
    if (a.columns[k] == column) return a.values[k];
  }
  return 0;
}

inline double sumOf(const Values& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

}  // namespace iSchur::Gallery
