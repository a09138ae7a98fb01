#pragma once

#include <stdexcept>

#include "gallery/System.hpp"
#include "io/Memory.hpp"
#include "kernels/HugePages.hpp"

namespace iSchur::Gallery {

/// A system without rows yet, but with room for those of `cells` and for `blocks` blocks.
inline System reserveSystem(const Grid& grid, CellRange cells, int blockSize, std::size_t blocks) {
  const std::size_t rows = cells.size() * blockSize;
  const std::size_t entries = blocks * blockSize * blockSize;
  const std::size_t bytes =
      entries * (sizeof(int) + sizeof(double)) + rows * (sizeof(std::size_t) + sizeof(double));
  if (const auto shortage = IO::memoryShortage(static_cast<double>(bytes))) {
    throw std::invalid_argument("the " + std::to_string(rows) + " rows of this rank take " + *shortage +
                                "; the size counts cells per side");
  }
  System system;
  system.matrix.globalRows = system.matrix.globalColumns = grid.cells() * blockSize;
  system.matrix.firstRow = cells.first * blockSize;
  system.matrix.blockSize = blockSize;
  system.matrix.offsets.reserve(rows + 1);
  Kernels::reserveLarge(system.matrix.columns, entries);
  Kernels::reserveLarge(system.matrix.values, entries);
  system.rhs.reserve(rows);
  return system;
}

}  // namespace iSchur::Gallery
