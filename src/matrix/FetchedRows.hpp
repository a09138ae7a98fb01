#pragma once

#include "matrix/BlockPicks.hpp"

namespace iSchur::Details {

/// Copies of chosen rows of any distributed lists.
struct FetchedLists {
  std::vector<Index> offsets{0};
  Plan items;  ///< fetches the items of those rows
};

/// Collective. `rows` fetches the wanted rows of the lists that `offsets` delimits. An item is `width`
/// doubles.
FetchedLists fetchLists(const Communicator& comm, const Plan& rows, const Array<Index>& offsets,
                        int width = 0);

/// Copies of chosen block rows of a matrix, from any ranks. The pattern travels once, the values on demand.
class FetchedRows {
 public:
  /// Collective. `wanted` holds ascending global cells, which may be this rank's.
  FetchedRows(MatrixPtr A, const std::vector<Global>& wanted);

  /// Row i is that of wanted[i]; its entries keep their order, and its columns are global cells.
  const std::vector<Index>& offsets() const { return offsets_; }
  const std::vector<Global>& columns() const { return columns_; }

  /// Frees columns().
  void dropColumns() { columns_ = std::vector<Global>(); }

  /// Collective. Writes the current blocks of all entries, each by rows.
  void fetchValues(double* blocks) const;

  std::size_t bytes() const;

 private:
  MatrixPtr A_;
  std::vector<Index> offsets_{0};
  std::vector<Global> columns_;
  Plan entries_;
  BlockPicks offered_;
};

}  // namespace iSchur::Details
