#pragma once

#include "kernels/FillPattern.hpp"
#include "matrix/FetchedRows.hpp"

namespace iSchur::Details {

/// This rank's rows of a matrix together with some of other ranks, as the kernels read them.
class ExtendedMatrix {
 public:
  /// Collective. Fetches the patterns of those global `cells` that are not this rank's.
  ExtendedMatrix(const MatrixPtr& A, const std::vector<Global>& cells);

  const Kernels::SplitMatrix& split() const { return split_.own = A_->local(), split_; }

  /// The same, but the values of this rank's own rows may be out of date.
  const Kernels::SplitMatrix& foreignPart() const { return split_; }

  /// The global cells of split().foreign, ascending.
  const std::vector<Global>& foreign() const { return foreign_; }

  /// A global cell in the numbering of split().
  Index cell(Global id) const;

  /// Lists of global cells in that numbering.
  Kernels::Pattern cells(const std::vector<Index>& offsets, const std::vector<Global>& ids) const;

  /// The label of a cell of split().
  Global label(Index cell) const;

  /// Fetches the foreign cells of a vector.
  const Plan& plan() const { return plan_; }

  /// Collective. Takes the matrix's current values.
  void refresh();

  std::size_t bytes() const;

 private:
  MatrixPtr A_;
  std::vector<Global> foreign_, foreignLabels_;
  Plan plan_;
  FetchedRows rows_;
  mutable Kernels::SplitMatrix split_;
};

/// A copy of the diagonal blocks of a matrix that some lists of cells pick, one block after the other.
class DiagonalBlocks {
 public:
  /// Takes rows `first` up to `last` of `lists`. `scratch` may be kept from one use to the next.
  DiagonalBlocks(const Kernels::SplitMatrix& A, const Kernels::Pattern& lists, Index first, Index last,
                 const std::function<Global(Index)>& labelOf, std::vector<Index>& scratch);

  /// It lives on Communicator::self().
  const std::shared_ptr<DistributedMatrix>& matrix() const { return matrix_; }

  /// The cell of `A` for each cell of matrix().
  const std::vector<Index>& cells() const { return cells_; }

  void refresh(const Kernels::SplitMatrix& A);

  std::size_t bytes() const { return matrix_->bytes() + Kernels::bytesOf(cells_, sources_); }

 private:
  std::vector<Index> cells_, sources_;  // for each block, its position in the cell's row
  std::shared_ptr<DistributedMatrix> matrix_;
};

}  // namespace iSchur::Details
