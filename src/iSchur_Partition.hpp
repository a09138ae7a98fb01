#pragma once

#include <Teuchos_Array.hpp>
#include <Teuchos_ParameterList.hpp>
#include <Tpetra_RowMatrix.hpp>

namespace iSchur {

/// The number of unknowns per cell that the pattern suggests; 1 if it suggests none. Collective.
template <class Scalar, class LocalOrdinal, class GlobalOrdinal, class Node>
int findBlockSize(const Tpetra::RowMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>& A);

/// Cuts the cells of `A` into `parts` along weak couplings, with Scotch or Zoltan, and returns the part of
/// each local cell. Of a preconditioner's parameters it reads the block size, the partitioner and those that
/// say how to cut. Where the rows are regrouped, the rows of a cell get the same part. The result is the same
/// on every run. Collective.
template <class Scalar, class LocalOrdinal, class GlobalOrdinal, class Node>
Teuchos::Array<int> partition(const Tpetra::RowMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>& A,
                              int parts, const Teuchos::ParameterList& parameters = Teuchos::ParameterList());

/// A cut, with the layout that it found.
struct Parts {
  /// The rows for each entry of `parts`: the block size if that was given or the runs are the cells, else 1.
  int blockSize = 1;
  /// As "ischur: partition", it needs no "ischur: block size" beside it.
  Teuchos::Array<int> parts;
  /// For "ischur: row cells", if the cells had to be searched for; else empty. Once rows have moved, a second
  /// search has less order to go by.
  Teuchos::Array<int> rowCells;
};

/// The cut of partition(), for handing out rows. A block size that the pattern suggests wrongly, as it can
/// with wells among the rows, does not make it split a cell. Collective.
template <class Scalar, class LocalOrdinal, class GlobalOrdinal, class Node>
Parts findParts(const Tpetra::RowMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>& A, int parts,
                const Teuchos::ParameterList& parameters);

}  // namespace iSchur
