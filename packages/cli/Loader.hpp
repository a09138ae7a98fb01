// A system from files or from the gallery, as Tpetra objects on MPI_COMM_WORLD.
#pragma once

#include <Teuchos_RCP.hpp>
#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_MultiVector_fwd.hpp>

#include "cli/Source.hpp"
#include "io/SparseRows.hpp"

namespace Teuchos {
class ParameterList;
}

namespace iSchur::Cli {

using Matrix = Tpetra::CrsMatrix<double>;
using Vectors = Tpetra::MultiVector<double>;

/// A rank holds whole cells in ascending order, and global ids are the source's row numbers, from 0. The
/// column map is the rank's own rows, then the other cells that they touch, whole and ascending.
struct System {
  Teuchos::RCP<Matrix> A;
  Teuchos::RCP<Vectors> B, X;  ///< X is null without starting vectors
  std::vector<int> rowCells, rowKinds;
  std::vector<std::string> fieldNames;
  std::vector<int> trueKinds;  ///< of a generated problem of several fields; they are not passed on
  int blockSize = 0;
  bool isBlockSizeStated = true;  ///< by the user or the source; one that was found is not passed on
  /// The subdomain of each local cell; none if the cut is left to the library.
  std::optional<std::vector<int>> partition;
  IO::SparseRows whole;         ///< on rank 0, if the source asked for it
  double readSeconds = 0;       ///< reading or generating
  double partitionSeconds = 0;  ///< finding the block size, cutting, distributing and assembling

  /// Sets the keys for the block size, the partition and the rows' cells and kinds, as far as they are known.
  void addTo(Teuchos::ParameterList& parameters) const;
};

/// Collective; MPI and Kokkos must be up. Rank 0 reads and cuts, so that the subdomains of a file do not
/// depend on the ranks. Bad input throws iSchur::Error on all ranks.
System load(const Source& source);

/// Collective. All of X on rank 0, in the source's row order.
IO::DenseColumns collect(const Vectors& X);

}  // namespace iSchur::Cli
