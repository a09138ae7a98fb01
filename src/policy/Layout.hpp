// Whether the rows are taken as they lie, or regrouped into cells.
#pragma once

#include "base/UserData.hpp"
#include "matrix/CellView.hpp"
#include "policy/Recipe.hpp"
#include "transform/cells/Regrouping.hpp"

namespace iSchur::Details {

/// Collective. False if a sample of the rows shows that the application has not filled the matrix yet.
bool hasValues(const DistributedMatrix& A);

/// What the methods are to work on.
struct Cells {
  MatrixPtr matrix;
  std::unique_ptr<Regrouping> copy = nullptr;  ///< of `matrix`, in other cells

  /// See UserData. They are rows of the copy, if there is one.
  std::optional<std::vector<char>> wellRows = std::nullopt;
};

/// Collective. Settles "regroup", and returns the copy if it is on. Its cells are in an order and on ranks
/// that suit the method, and have their pressures in one place. `asStored` gives the rows without the zeros
/// that the runs of `view` have added.
Cells chooseCells(Recipe& recipe, const CellView& view, const std::function<MatrixPtr()>& asStored,
                  const UserData& data);

/// Collective. A copy of a scalar matrix with neighbours near each other, or null if they are so already.
std::unique_ptr<Regrouping> unscramble(Recipe& recipe, const MatrixPtr& A);

}  // namespace iSchur::Details
