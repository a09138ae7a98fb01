// Incomplete factors, solves and products by levels of fill, each block from its own formula.
// Equation numbers in this folder are those of the iSchur paper, Tend. Mat. Apl. Comput. 19 (2018).
#pragma once

#include <limits>

#include "reference/Dense.hpp"

namespace iSchur::Reference {

/// The level of a block that is not there.
constexpr double absent = std::numeric_limits<double>::infinity();

/// A matrix of square blocks, each with a level of fill. Absent blocks hold zeros.
struct Blocks {
  int blockSize;
  Dense values, levels;

  Blocks(int rows, int columns, int size)
      : blockSize(size), values(rows * size, columns * size), levels(rows, columns, absent) {}

  int rows() const { return levels.rows(); }
  int columns() const { return levels.columns(); }
  bool has(int i, int j) const { return levels(i, j) != absent; }
  Dense block(int i, int j) const;
  void set(int i, int j, const Dense& block, double level);
  Blocks part(const Indices& rows, const Indices& columns) const;
};

/// L has unit blocks on its diagonal, and U the pivot blocks.
struct Factors {
  Blocks L, U;

  /// (L U)^-1.
  Dense inverted() const { return inverse(U.values) * inverse(L.values); }
};

/// Block ILU(level).
Factors incompleteLu(const Blocks& A, int level);

/// L^-1 A to the given level: (3.6) and (3.7).
Blocks incompleteLeftSolve(const Blocks& L, const Blocks& A, int level);

/// A U^-1 to the given level, by the same rule.
Blocks incompleteRightSolve(const Blocks& A, const Blocks& U, int level);

/// B C to the given level, where the blocks that `corner` has are at level 0: (3.8).
Blocks incompleteProduct(const Blocks& B, const Blocks& C, const Blocks& corner, int level);

}  // namespace iSchur::Reference
