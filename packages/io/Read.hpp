#pragma once

// Every reader takes a file or a pipe, gzipped or not, tells the format from the content, and throws
// IO::Error for whatever it cannot read. Given one rank's file of a parallel run by hypre or OPM Flow, it
// reads those of all ranks.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "io/Error.hpp"
#include "io/SparseRows.hpp"

namespace iSchur::IO {

/// Called after each piece of the file with the bytes read so far and the file's size, which is 0 for a pipe.
using Progress = std::function<void(std::uint64_t done, std::uint64_t total)>;

/// A whole matrix of any shape from Matrix Market, PETSc binary, Harwell-Boeing, Rutherford-Boeing or hypre.
/// Repeated entries are summed, and zeros that a sparse format stores are kept.
SparseRows readMatrix(const std::string& path, const Progress& progress = {});

/// readMatrix() for a linear system: it also refuses a rectangular matrix, a NaN, an infinity and an empty
/// row.
SparseRows readSystemMatrix(const std::string& path, const Progress& progress = {});

/// One or more finite vectors, each of length `rows`: a Matrix Market array or coordinate file, PETSc binary
/// vectors, the right-hand sides of a Harwell-Boeing file, hypre's text files, or bare columns of numbers.
DenseColumns readVectors(const std::string& path, std::size_t rows, const Progress& progress = {});

/// The subdomain, from 0, of each of `cells` cells.
std::vector<int> readPartition(const std::string& path, std::size_t cells);

/// A name for each of `rows` rows, one a line.
struct NamedRows {
  std::vector<std::string> names;  ///< in the order in which they first appear
  DenseColumns numbers;            ///< of each row's name
};
NamedRows readNames(const std::string& path, std::size_t rows, std::size_t mostNames);

/// A text file as UTF-8, without a byte-order mark and with "\n" for every kind of line end.
std::string readText(const std::string& path);

}  // namespace iSchur::IO
