#pragma once

// Matrix Market output. Every value reads back as the same double. The caller commits the file.

#include <cstddef>

#include "io/OutputFile.hpp"
#include "io/SparseRows.hpp"

namespace iSchur::IO {

/// An array, with 17 digits.
void writeArray(OutputFile& file, const DenseColumns& vectors);

/// The same in pieces: the header, then all values, column after column.
void writeArrayHeader(OutputFile& file, std::size_t rows, std::size_t columns);
void writeArrayValues(OutputFile& file, const double* values, std::size_t count);

/// A coordinate matrix, with its block size in a comment if it has one.
void writeMatrix(OutputFile& file, const SparseRows& matrix);

/// The same in pieces: the header, with the sizes of any piece and the `entries` of all, then each piece.
void writeMatrixHeader(OutputFile& file, const SparseRows& anyPiece, std::size_t entries);
void writeMatrixRows(OutputFile& file, const SparseRows& piece);

}  // namespace iSchur::IO
