#include "io/Write.hpp"

#include "base/MatrixMarket.hpp"

namespace iSchur::IO {

namespace Text = iSchur::Details::MatrixMarket;

void writeArrayHeader(OutputFile& file, std::size_t rows, std::size_t columns) {
  file.write(Text::arrayHeader(static_cast<long long>(rows), static_cast<long long>(columns)));
}

void writeArrayValues(OutputFile& file, const double* values, std::size_t count) {
  std::string line;
  for (std::size_t i = 0; i < count; ++i, line.clear()) {
    Text::append(line, '\n', values[i], std::chars_format::scientific, 16);
    file.write(line);
  }
}

void writeArray(OutputFile& file, const DenseColumns& vectors) {
  writeArrayHeader(file, vectors.rows, vectors.columns);
  writeArrayValues(file, vectors.values.data(), vectors.values.size());
}

void writeMatrixHeader(OutputFile& file, const SparseRows& anyPiece, std::size_t entries) {
  file.write(Text::matrixHeader(anyPiece.globalRows, anyPiece.globalColumns, static_cast<long long>(entries),
                                anyPiece.blockSize));
}

void writeMatrixRows(OutputFile& file, const SparseRows& piece) {
  std::string lines;
  for (std::size_t row = 0; row < piece.numRows(); ++row, lines.clear()) {
    for (std::size_t k = piece.offsets[row]; k < piece.offsets[row + 1]; ++k)
      Text::appendEntry(lines, piece.firstRow + static_cast<long long>(row), piece.columns[k],
                        piece.values[k]);
    file.write(lines);
  }
}

void writeMatrix(OutputFile& file, const SparseRows& matrix) {
  writeMatrixHeader(file, matrix, matrix.values.size());
  writeMatrixRows(file, matrix);
}

}  // namespace iSchur::IO
