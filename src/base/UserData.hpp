#pragma once

#include <map>
#include <optional>

#include "base/Method.hpp"

namespace iSchur::Details {

/// Vectors of a matrix.
using Vectors = std::vector<std::vector<double>>;

/// Vectors one after another.
struct JoinedVectors {
  std::vector<double> values;
  std::optional<Global> count;  ///< where the door knows it
};

/// The factors by which the local rows and columns of a copy differ from the user's.
struct Scales {
  std::vector<double> rows, columns;
};

/// What the user passes beside plain values, for the local rows or cells of a matrix. Each is given on all
/// ranks or on none. A Transform carries it to its own matrix.
struct UserData {
  std::optional<std::vector<int>> partition;  ///< the subdomain of each cell

  /// For each row, a number that the rows of its cell share, and the kind of its unknown.
  std::optional<std::vector<Global>> rowCells;
  std::optional<std::vector<int>> rowKinds;

  /// The name of each kind, if any. And near null spaces by a field's name or number, as vectors of its rows,
  /// one after another; see takeFieldStatements().
  std::vector<std::string> fieldNames;
  std::map<std::string, JoinedVectors> fieldNullSpaces;

  Vectors coarseVectors, nearNullSpace;
  std::optional<std::vector<double>> filter;

  /// Each compute() asks this, on all ranks together, for the weight of each equation in the pressure matrix.
  std::function<std::vector<double>()> weights;

  MethodFactory coarseSolver;

  /// Set by the search for cells: whether each row is of a well in segments. The field that is left without
  /// them `hasWellTerms`.
  std::optional<std::vector<char>> wellRows;
  bool hasWellTerms = false;

  /// Of how many matrices this one is a field. Its values then change only in compute().
  int depth = 0;

  /// Set by a transform that scales, and kept current by it.
  const Scales* scales = nullptr;
};

}  // namespace iSchur::Details
