#include "io/VectorTarget.hpp"

#include <algorithm>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {

long long VectorTarget::mostVectors() const { return std::max<long long>(vectors_.rows, 1024); }

void VectorTarget::foresee(long long rows, long long columns) {
  if (columns > mostVectors()) refuse("the file holds over ", mostVectors(), " vectors, which is the limit");
  // A vector that is only somewhat too long is read to its end, so that the refusal can give its length.
  if (rows - static_cast<long long>(vectors_.rows) > mostSurplus / columns) {
    refuse("the vector has ", rows, " rows or more, but the matrix has ", vectors_.rows);
  }
  requireRoom(rows * columns);
}

void VectorTarget::prepare() {
  const Header& file = header();
  const auto rows = static_cast<long long>(vectors_.rows);
  transposed_ = file.rows == 1 && file.columns == rows;
  if (!transposed_ && file.rows != rows) {
    refuse("the vector has ", file.rows, " rows, but the matrix has ", rows);
  }
  vectors_.columns = transposed_ ? 1 : file.columns;
  if (vectors_.columns == 0) refuse("the file holds no vector: it has 0 columns");
  if (file.columns > mostVectors())
    refuse("the header promises ", file.columns, " vectors; the limit is ", mostVectors());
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
