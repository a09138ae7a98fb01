#pragma once

#include <cstddef>
#include <vector>

namespace iSchur::IO {

/// Consecutive rows of a scalar sparse matrix. Columns are global, from 0, and ascend within a row.
struct SparseRows {
  long long globalRows = 0;
  long long globalColumns = 0;
  long long firstRow = 0;
  int blockSize = 0;  ///< 0 if the source does not say
  std::vector<std::size_t> offsets{0};
  std::vector<int> columns;
  std::vector<double> values;

  std::size_t numRows() const { return offsets.size() - 1; }
};

/// Vectors of one length, one after the other.
struct DenseColumns {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> values;
};

}  // namespace iSchur::IO
