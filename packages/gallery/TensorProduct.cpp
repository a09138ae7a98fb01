#include "gallery/TensorProduct.hpp"

#include <algorithm>

#include "gallery/BlockRow.hpp"
#include "gallery/Random.hpp"
#include "gallery/Reserve.hpp"

namespace iSchur::Gallery {
namespace {

using Point = Grid::Point;

bool isHeld(const WeakForm& form, const Point& at) { return form.held && form.held(at); }

/// Adds the equations of test function `test` of the cell `at`. `within` numbers a cell's functions.
void addEquations(BlockRow& row, const WeakForm& form, const Grid& grid, const Grid& within, const Point& at,
                  int test) {
  std::array<LineRow, 3> lines;
  for (int axis = 0; axis < 3; ++axis)
    lines[axis] = form.lines[axis].row(at[axis] * within.size[axis] + within.point(test)[axis]);
  const auto addTrial = [&](const std::array<const LineRow::Coupling*, 3>& factors) {
    Point cell{}, local{};
    int apart = 0;
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = factors[axis]->function / within.size[axis];
      local[axis] = factors[axis]->function % within.size[axis];
      apart += factors[axis]->integral[0][0] == 0 ? 1 : 0;
    }
    // Discontinuous elements meet across faces, and not at corners.
    if (apart > 1 || isHeld(form, cell)) return;
    double* entries =
        row.block(grid.number(cell)) + (test * row.blockSize() + within.number(local)) * form.fields;
    for (int i = 0; i < form.fields; ++i)
      for (int j = 0; j < form.fields; ++j)
        entries[i * row.blockSize() + j] = form.entry(Integrals(factors), i, j);
  };
  for (const auto& z : lines[2].couplings)
    for (const auto& y : lines[1].couplings)
      for (const auto& x : lines[0].couplings) addTrial({&x, &y, &z});
  if (!form.source) return;
  for (int i = 0; i < form.fields; ++i)
    row.rhs(test * form.fields + i) = form.source(at) * lines[0].load * lines[1].load * lines[2].load;
}

void multiplyByRandomSolution(System& system) {
  const IO::SparseRows& a = system.matrix;
  for (std::size_t row = 0; row < a.numRows(); ++row)
    for (std::size_t k = a.offsets[row]; k < a.offsets[row + 1]; ++k)
      system.rhs[row] += a.values[k] * uniform({a.columns[k]});
}

}  // namespace

System assembleProducts(const WeakForm& form, const Piece& piece) {
  const auto& [x, y, z] = form.lines;
  const Grid within{{x.functionsPerCell, y.functionsPerCell, z.functionsPerCell}};
  const int size = static_cast<int>(within.cells()) * form.fields;
  // A piece may have more than its share of the long rows on the elements' edges, by one line of cells.
  const long long cells = piece.cells.size() + std::min<long long>(piece.cells.size(), piece.grid.size[0]);
  System system = reserveSystem(piece.grid, piece.cells, size, cells * x.cellsMet * y.cellsMet * z.cellsMet);
  BlockRow row(size);
  for (long long number = piece.cells.first; number < piece.cells.last; ++number) {
    const Point at = piece.grid.point(number);
    if (isHeld(form, at)) {
      for (int i = 0; i < size; ++i) row.block(number)[i * size + i] = 1;
    } else {
      for (int test = 0; test < within.cells(); ++test) addEquations(row, form, piece.grid, within, at, test);
    }
    row.moveTo(system);
  }
  if (!form.source) multiplyByRandomSolution(system);
  return system;
}

}  // namespace iSchur::Gallery
