// Which of a scalar matrix's equations and unknowns make up each cell.
#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// An equation and an unknown that belong to one cell, by their global numbers.
struct Member {
  Global cell = -1;  ///< any number that the cell's members share; negative for a cell of its own
  Global row = -1, column = -1;
  int kind = 0;
  float fit = 0;  ///< where a cell has too many members, those with the lowest make up another
};

/// The cells of one rank, with `size` members each. A short cell is padded with members whose row is -1.
struct CellTable {
  int size = 1;
  std::vector<Member> members;

  Index numCells() const { return static_cast<Index>(members.size() / size); }
  Member* cell(Index i) { return members.data() + static_cast<std::size_t>(i) * size; }
  const Member* cell(Index i) const { return members.data() + static_cast<std::size_t>(i) * size; }
  bool isShort(Index i) const;

  /// The rows, or the columns, of all members.
  std::vector<Global> each(Global Member::*field) const;

  /// Cell i becomes the one that was order[i].
  void reorder(const std::vector<Index>& order);

  /// Collective. Each cell goes to the rank that `homes` names. Cells then ascend by their lowest column.
  void move(const Communicator& comm, const std::vector<int>& homes);
};

/// The local cells breadth first from the far end of each connected piece, as Cuthill and McKee order them.
std::vector<Index> orderByDistance(const Kernels::Pattern& A);

/// Collective. Gathers the members of each cell, by kind and then by column, on the rank of `rows` that has
/// most of them. The cells are as large as is usual, or with `trusted` as all but the rarest are. Ranks
/// exchange only with those whose cells have nearby numbers.
CellTable gatherCells(const Distribution& rows, const std::vector<Member>& members, bool trusted);

}  // namespace iSchur::Details
