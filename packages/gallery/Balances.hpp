#pragma once

// Newton systems of conservation laws with two-point fluxes.

#include <memory>

#include "gallery/BlockRow.hpp"
#include "gallery/Reserve.hpp"

namespace iSchur::Gallery {

/// Sums the terms of one cell's balances into their Jacobian, or its transpose, and minus their residual.
/// A term is an array with a dual number for each equation.
class Balance {
 public:
  Balance(BlockRow& row, long long cell, bool transposed) : row_(row), cell_(cell), transposed_(transposed) {}

  /// A term of this cell alone, in whichever of the two places its derivatives are.
  template <class Term>
  void add(const Term& term) {
    addOwn(term);
    addSlopes(term, Term::value_type::other, cell_, 1);
  }

  /// What leaves for `other`. It enters there, so the transpose needs no other cell's balance.
  template <class Term>
  void addFlux(const Term& term, long long other) {
    addOwn(term);
    addSlopes(term, transposed_ ? 0 : Term::value_type::other, other, transposed_ ? -1 : 1);
  }

  /// Only the derivatives of a term by the unknowns of `other`. Not for the transpose.
  template <class Term>
  void addCoupling(const Term& term, long long other) {
    addSlopes(term, Term::value_type::other, other, 1);
  }

 private:
  template <class Term>
  void addOwn(const Term& term) {
    for (int i = 0; i < row_.blockSize(); ++i) row_.rhs(i) -= term[i].value;
    addSlopes(term, 0, cell_, 1);
  }

  template <class Term>
  void addSlopes(const Term& term, int first, long long cell, double sign) {
    const int size = row_.blockSize();
    double* block = row_.block(cell);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j)
        block[transposed_ ? j * size + i : i * size + j] += sign * term[i].slope[first + j];
    }
  }

  BlockRow& row_;
  long long cell_;
  bool transposed_;
};

/// The rows of `cells`. A model has
///   blockSize, transposed and furtherBlocks, a bound on the blocks beyond those of the faces;
///   cell(number), all that the equations need of a cell, with that `number`, which is -1 by default;
///   accumulation(cell) and outflow(cell, neighbour, axis), which give terms; and addSources(balance, cell).
template <class Model>
System assembleBalances(const Model& model, const Grid& grid, CellRange cells) {
  System system = reserveSystem(grid, cells, model.blockSize, 7 * cells.size() + model.furtherBlocks);

  // A cell is evaluated once, though seven rows need it. It never shares a slot with a neighbour.
  const int slowestAxis = grid.size[2] > 1 ? 2 : grid.size[1] > 1 ? 1 : 0;
  using Evaluated = decltype(model.cell(0));
  std::vector<std::unique_ptr<Evaluated>> slots(2 * grid.stride(slowestAxis) + 1);
  const auto cached = [&](long long number) -> const auto& {
    auto& slot = slots[number % slots.size()];
    if (!slot) slot = std::make_unique<Evaluated>();
    if (slot->number != number) *slot = model.cell(number);
    return *slot;
  };

  BlockRow row(model.blockSize);
  for (long long number = cells.first; number < cells.last; ++number) {
    const Grid::Point at = grid.point(number);
    const auto& cell = cached(number);
    Balance balance(row, number, model.transposed);
    balance.add(model.accumulation(cell));
    for (int axis = 0; axis < 3; ++axis) {
      for (const int side : {-1, 1}) {
        if (at[axis] + side < 0 || at[axis] + side == grid.size[axis]) continue;
        const long long neighbour = number + side * grid.stride(axis);
        balance.addFlux(model.outflow(cell, cached(neighbour), axis), neighbour);
      }
    }
    model.addSources(balance, cell);
    row.moveTo(system);
  }
  return system;
}

}  // namespace iSchur::Gallery
