#include <gtest/gtest.h>

#include <cmath>

#include "Rows.hpp"
#include "gallery/Gallery.hpp"

namespace iSchur::Gallery {
namespace {

/// A row's product with a vector, over the sum of its terms' magnitudes.
double balance(const System& system, std::size_t row, const std::function<double(int)>& x) {
  const IO::SparseRows& a = system.matrix;
  double sum = 0, size = 0;
  for (std::size_t k = a.offsets[row]; k < a.offsets[row + 1]; ++k) {
    sum += a.values[k] * x(a.columns[k]);
    size += std::abs(a.values[k] * x(a.columns[k]));
  }
  return size > 0 ? sum / size : 0;
}

TEST(Poromechanics, ARotationStrainsNothingAndTheCouplingsAreMirrored) {
  constexpr int nodes = 4 * 4 * 3, layer = nodes + 3 * 3;
  const System system = generate({"poromechanics", "3"});
  const auto rotation = [](int row) {  // about the y axis
    const int node = row % layer / 3, level = row / layer;
    return row % layer >= nodes   ? 0.0
           : row % layer % 3 == 0 ? 5.0 * level
           : row % layer % 3 == 2 ? -20.0 * (node % 4)
                                  : 0.0;
  };
  for (int row = layer; row < 3 * layer; ++row) {  // above the nodes that touch the base
    EXPECT_NEAR(balance(system, row, rotation), 0, 1e-14) << row;
    for (int column = 0; column < row; ++column) {
      const double factor = system.kinds[row] == system.kinds[column] ? 1
                            : system.kinds[row] == 1                  ? -1000
                                                                      : -0.001;
      EXPECT_NEAR(entry(system, row, column), factor * entry(system, column, row),
                  1e-14 * entry(system, row, row) + 1e-9);
    }
  }
}

TEST(MixedDarcy, IsASymmetricSaddlePointThatConservesMass) {
  const System system = generate({"mixed-darcy", "3"});
  for (int row = 0; row < 108; ++row) {
    EXPECT_EQ(entry(system, row, row) == 0, system.kinds[row] == 1);
    for (int column = 0; column < row; ++column)
      EXPECT_DOUBLE_EQ(entry(system, row, column), entry(system, column, row));
  }
  constexpr int middleCell = 36 + 27 + 4;
  EXPECT_EQ(rowOf(system, middleCell).size(), 6U);
  EXPECT_EQ(balance(system, middleCell, [](int) { return 1.0; }), 0);
}

}  // namespace
}  // namespace iSchur::Gallery
