// The symbolic half of the partial factorization.
//
// A subdomain is its interior followed by its extended interface, and only interior cells are pivots. One
// pass of IKJ elimination then gives L, U, B, C and the subdomain's share of S, as in (3.6) to (3.9) of the
// paper. Without an interface it is plain ILU(k).
#pragma once

#include "kernels/BlockMatrix.hpp"
#include "kernels/ByteLimit.hpp"

namespace iSchur::Kernels {

/// The rows that a rank's subdomains read. Cells below own.numRows() are the rank's own, and the others are
/// the rows of `foreign`. The cell nowhere() stands for every column that is neither.
struct SplitMatrix {
  BlockMatrix own;
  Array<Index> ghostCells;  ///< the cell of each ghost column of `own`; empty if all are nowhere()
  BlockMatrix foreign;      ///< its columns are cells

  Index nowhere() const { return own.numRows() + foreign.numRows(); }
  Index cellOfGhost(Index column) const {
    return ghostCells.size() > 0 ? ghostCells.data()[column - own.numRows()] : nowhere();
  }

  /// Its columns are those of `own`, or of `foreign`.
  BlockRow row(Index cell, std::size_t b) const {
    return cell < own.numRows() ? own.row(cell, b) : foreign.row(cell - own.numRows(), b);
  }

  /// Calls visit(cell of the column, block) for each block in the row of `cell`; `b` is their size.
  template <class Visit>
  void forEachBlock(Index cell, std::size_t b, const Visit& visit) const {
    const Index numOwn = own.numRows(), firstGhost = cell < numOwn ? numOwn : nowhere() + 1;
    const BlockRow row = this->row(cell, b);
    for (std::size_t k = 0; k < row.length; ++k) {
      Index column = row.columns[k];
      if (__builtin_expect(column >= firstGhost, 0)) column = cellOfGhost(column);
      visit(column, row[k]);
    }
  }
};

/// Row s of each pattern lists cells of subdomain s, in the order of elimination.
struct Subdomains {
  Pattern interiors;   ///< own cells, each in one subdomain at most
  Pattern interfaces;  ///< cells in no interior; a position in this list is a *slot*

  /// For each position in `interiors`, its tile: a run of cells that a device gives to one team. Without
  /// these, each cell is one.
  Array<Index> tiles = {};

  Index size() const { return interiors.numRows(); }
};

/// A fill block is kept up to these levels.
struct Levels {
  int interior = 0;  ///< both cells are interior
  int border = 0;    ///< one is
  int product = 0;   ///< neither is
};

/// Columns are cells, in the order of elimination.
struct FillPattern {
  Subdomains subdomains;
  Pattern lower;   ///< L without its diagonal; row i is that of the cell subdomains.interiors.column(i)
  Pattern upper;   ///< U without its diagonal, followed by C
  Pattern border;  ///< B, by slot
  Pattern corner;  ///< the incomplete product of B and C, by slot

  /// For each row of `lower`: whether it is the row before it moved on by one, as along a line of a grid.
  /// That holds for its blocks in the matrix and in both triangles.
  Array<char> isMovedOn;

  std::size_t bytes() const {
    return subdomains.interiors.bytes() + subdomains.interfaces.bytes() + lower.bytes() + upper.bytes() +
           border.bytes() + corner.bytes() + bytesOf(isMovedOn);
  }
};

/// Reads no values. Throws std::length_error if factors in doubles would pass `limit`.
FillPattern findFill(const SplitMatrix& A, const Subdomains& subdomains, const Levels& levels,
                     const ByteLimit& limit);

/// Gives each thread a share of the subdomains: body(first, last) sets up its work space once.
template <class Body>
void forEachShare(const char* label, Index subdomains, const Body& body) {
  const std::int64_t shares = std::min<Index>(concurrency(), subdomains);
  forEachTask(label, static_cast<Index>(shares), [&](std::int64_t i) {
    body(static_cast<Index>(subdomains * i / shares), static_cast<Index>(subdomains * (i + 1) / shares));
  });
}

}  // namespace iSchur::Kernels
