#include "io/VectorTarget.hpp"

#include <algorithm>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {

void VectorTarget::prepare() {
  const Header& file = header();
  const auto rows = static_cast<long long>(vectors_.rows);
  transposed_ = file.rows == 1 && file.columns == rows;
  if (!transposed_ && file.rows != rows) {
    refuse("the vector has ", file.rows, " rows, but the matrix has ", rows);
  }
  vectors_.columns = transposed_ ? 1 : file.columns;
  if (vectors_.columns == 0) refuse("the file holds no vector: it has 0 columns");
  // A coordinate file of a few bytes can name any number of zero vectors.
  const std::size_t most = std::max<std::size_t>(vectors_.rows, 1024);
  if (vectors_.columns > most)
    refuse("the header promises ", vectors_.columns, " vectors; the limit is ", most);
  requireMemory(sizeof(double) * static_cast<double>(vectors_.rows * vectors_.columns));
  vectors_.values.reserve(vectors_.rows * vectors_.columns);
}

void VectorTarget::store(int row, int column, double value) {
  const std::size_t vector = transposed_ ? 0 : column;
  const std::size_t place = transposed_ ? column : row + vectors_.rows * vector;
  // Pages are touched only as entries arrive, so a header that overstates the file costs nothing.
  if (place >= vectors_.values.size()) vectors_.values.resize(vectors_.rows * (vector + 1));
  double& sum = vectors_.values[place];
  sum = header().dense ? value : sum + value;
  checkSum(row, column, sum);
}

DenseColumns VectorTarget::take() {
  vectors_.values.resize(vectors_.rows * vectors_.columns);
  return std::move(vectors_);
}

}  // namespace iSchur::IO::Details
