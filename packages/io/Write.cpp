#include "io/Write.hpp"

#include <charconv>
#include <string>

namespace iSchur::IO {
namespace {

/// Room for two indices and a value.
constexpr std::size_t longestLine = 96;

template <class... Arguments>
char* append(char* at, char after, Arguments... arguments) {
  at = std::to_chars(at, at + longestLine / 3 - 1, arguments...).ptr;
  *at = after;
  return at + 1;
}

}  // namespace

void writeArrayHeader(OutputFile& file, std::size_t rows, std::size_t columns) {
  file.write("%%MatrixMarket matrix array real general\n" + std::to_string(rows) + " " +
             std::to_string(columns) + "\n");
}

void writeArrayValues(OutputFile& file, const double* values, std::size_t count) {
  char line[longestLine];
  for (std::size_t i = 0; i < count; ++i) {
    const char* end = append(line, '\n', values[i], std::chars_format::scientific, 16);
    file.write({line, static_cast<std::size_t>(end - line)});
  }
}

void writeArray(OutputFile& file, const DenseColumns& vectors) {
  writeArrayHeader(file, vectors.rows, vectors.columns);
  writeArrayValues(file, vectors.values.data(), vectors.values.size());
}

void writeMatrixHeader(OutputFile& file, const SparseRows& anyPiece, std::size_t entries) {
  file.write("%%MatrixMarket matrix coordinate real general\n");
  const std::string block = std::to_string(anyPiece.blockSize);
  if (anyPiece.blockSize > 0) file.write("% ISTL_STRUCT blocked " + block + " " + block + "\n");
  file.write(std::to_string(anyPiece.globalRows) + " " + std::to_string(anyPiece.globalColumns) + " " +
             std::to_string(entries) + "\n");
}

void writeMatrixRows(OutputFile& file, const SparseRows& piece) {
  char line[longestLine];
  for (std::size_t row = 0; row < piece.numRows(); ++row) {
    char* const afterRow = append(line, ' ', piece.firstRow + row + 1);
    for (std::size_t k = piece.offsets[row]; k < piece.offsets[row + 1]; ++k) {
      const char* end = append(append(afterRow, ' ', piece.columns[k] + 1LL), '\n', piece.values[k]);
      file.write({line, static_cast<std::size_t>(end - line)});
    }
  }
}

void writeMatrix(OutputFile& file, const SparseRows& matrix) {
  writeMatrixHeader(file, matrix, matrix.values.size());
  writeMatrixRows(file, matrix);
}

}  // namespace iSchur::IO
