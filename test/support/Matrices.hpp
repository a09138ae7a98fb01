// Matrices for the tests of internals, without Tpetra.
#pragma once

#include <numeric>

#include "io/SparseRows.hpp"
#include "matrix/CellView.hpp"

namespace iSchur::Testing {

/// Collective. From each rank's consecutive rows. The values are a copy, which a test may change.
inline std::shared_ptr<Details::DistributedMatrix> toMatrix(const Details::Communicator& comm,
                                                            const IO::SparseRows& rows, int blockSize) {
  const Details::Distribution all(comm, static_cast<Details::Global>(rows.numRows()));
  Details::RowNumbering numbering{all, {}, [first = all.first()](std::size_t row) { return first + row; }};
  const Details::LocalColumns local =
      Details::toLocalColumns(all, {rows.columns.begin(), rows.columns.end()});
  numbering.ofColumn.resize(rows.numRows());
  std::iota(numbering.ofColumn.begin(), numbering.ofColumn.end(), all.first());
  numbering.ofColumn.insert(numbering.ofColumn.end(), local.ghosts.begin(), local.ghosts.end());
  Details::UserRows view;
  view.numRows = rows.numRows();
  view.offsets = rows.offsets.data();
  view.columns = local.columns.data();
  view.values = rows.values.data();
  Details::CellView cells(view, numbering, blockSize);

  const Details::DistributedMatrix& A = *cells.matrix();
  Kernels::BlockMatrix copy(A.local(), A.blockSize());
  for (Kernels::Index cell = 0; cell < A.numCells(); ++cell)
    for (Kernels::Index entry = copy.begin(cell); entry < copy.end(cell); ++entry)
      A.local().copyBlock(cell, entry, &copy.values(entry * copy.blockSize * copy.blockSize));
  return std::make_shared<Details::DistributedMatrix>(A.cells(), copy, A.ghosts(), A.labels());
}

}  // namespace iSchur::Testing
