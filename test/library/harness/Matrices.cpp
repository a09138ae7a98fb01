#include "library/harness/Matrices.hpp"

#include <cmath>
#include <utility>

namespace iSchur::Test {
namespace {

/// Calls visit(upstream, downstream) for each pair of neighbours in a grid.
template <class Visit>
void forEachFace(int nx, int ny, Visit visit) {
  for (int cell = 0; cell < nx * ny; ++cell) {
    if (cell % nx + 1 < nx) visit(cell, cell + 1);
    if (cell / nx + 1 < ny) visit(cell, cell + nx);
  }
}

}  // namespace

Indices Random::indices(int count, int bound) {
  Indices drawn(count);
  for (int& index : drawn) index = below(bound);
  return drawn;
}

Indices Random::permutation(int count) {
  Indices order = Reference::upTo(count);
  for (int i = 1; i < count; ++i) std::swap(order[i], order[below(i + 1)]);
  return order;
}

void Matrix::addBlock(int i, int j, const Dense& block) {
  for (int k = 0; k < blockSize; ++k)
    for (int l = 0; l < blockSize; ++l) rows[i * blockSize + k][j * blockSize + l] += block(k, l);
}

void Matrix::connect(int i, int j, double strength) {
  for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
    rows[from * blockSize][from * blockSize] += strength;
    rows[from * blockSize][to * blockSize] -= strength;
  }
}

Matrix operator*(double factor, Matrix A) {
  for (auto& row : A.rows)
    for (auto& entry : row) entry.second *= factor;
  return A;
}

Dense operator*(const Matrix& A, const Dense& X) {
  Dense Y(A.size(), X.columns());
  for (int i = 0; i < A.size(); ++i)
    for (const auto& [j, value] : A.rows[i])
      for (int k = 0; k < X.columns(); ++k) Y(i, k) += value * X(j, k);
  return Y;
}

Reference::Blocks blocksOf(const Matrix& A) {
  Reference::Blocks blocks(A.cells(), A.cells(), A.blockSize);
  for (int i = 0; i < A.size(); ++i)
    for (const auto& [j, value] : A.rows[i]) {
      blocks.values(i, j) = value;
      blocks.levels(i / A.blockSize, j / A.blockSize) = 0;
    }
  return blocks;
}

Dense randomVectors(int rows, int columns, int seed) {
  Random random(seed);
  Dense X(rows, columns);
  for (double& value : X.values()) value = random.between(-1, 1);
  return X;
}

Matrix randomMatrix(int cells, int blockSize, double neighbours, int seed) {
  Random random(seed);
  Matrix A(cells, blockSize);
  for (int i = 0; i < cells; ++i)
    for (int j = 0; j < cells; ++j)
      if (i == j || random.chance(neighbours / cells)) A.addBlock(i, j, Dense(blockSize, blockSize));
  return randomValues(A, seed);
}

Matrix randomValues(Matrix A, int seed) {
  Random random(seed);
  for (int i = 0; i < A.size(); ++i) {
    double sum = 0;
    for (auto& entry : A.rows[i]) sum += std::abs(entry.second = random.between(-1, 1));
    A.rows[i][i] = sum + 0.1;
  }
  return A;
}

Matrix diffusion(int nx, int ny, double storage, int seed) {
  Random random(seed);
  Matrix A(nx * ny);
  for (int i = 0; i < A.size(); ++i) A.rows[i][i] = storage;
  forEachFace(nx, ny, [&](int i, int j) { A.connect(i, j, std::exp(random.between(-1, 1))); });
  return A;
}

Matrix flow(int nx, int ny, int blockSize, int pressure, int seed) {
  Random random(seed);
  Matrix A(nx * ny, blockSize);

  // One equation for each phase. The saturations sum to one, so phase 0 loses what the others gain.
  const auto bySaturation = [&](double size) {
    Dense block(blockSize, blockSize);
    for (int unknown = 0, phase = 1; unknown < blockSize; ++unknown) {
      if (unknown == pressure) continue;
      block(phase++, unknown) = size * random.between(0.9, 1.1);
      block(0, unknown) = -size * random.between(0.9, 1.1);
    }
    return block;
  };
  const auto byPressure = [&](double size) {
    Dense block(blockSize, blockSize);
    for (int phase = 0; phase < blockSize; ++phase) block(phase, pressure) = size * random.between(0.7, 1.3);
    return block;
  };
  for (int cell = 0; cell < A.cells(); ++cell) {
    A.addBlock(cell, cell, bySaturation(1));
    A.addBlock(cell, cell, byPressure(0.003));
  }
  forEachFace(nx, ny, [&](int up, int down) {
    const Dense darcy = byPressure(std::exp(random.between(-1, 1)));
    const Dense upstream = darcy + bySaturation(0.2);
    A.addBlock(up, up, upstream);
    A.addBlock(up, down, -1 * darcy);
    A.addBlock(down, up, -1 * upstream);
    A.addBlock(down, down, darcy);
  });
  return A;
}

Matrix transport(int nx, int ny) {
  Matrix A(nx * ny);
  for (int i = 0; i < A.size(); ++i) A.rows[i][i] = 2.1;
  forEachFace(nx, ny, [&](int up, int down) {
    A.rows[down][up] = -1;
    A.rows[up][down] = -0.01;
  });
  return A;
}

Matrix sideBySide(Matrix A, const Matrix& B) {
  const int shift = A.size();
  for (const auto& row : B.rows) {
    A.rows.emplace_back();
    for (const auto& [j, value] : row) A.rows.back()[j + shift] = value;
  }
  return A;
}

Indices shares(int count, int parts) {
  Indices share(count);
  for (int i = 0; i < count; ++i) share[i] = static_cast<int>(1LL * i * parts / count);
  return share;
}

Indices perRow(const Indices& perCell, int blockSize) {
  Indices values;
  for (const int value : perCell) values.insert(values.end(), blockSize, value);
  return values;
}

}  // namespace iSchur::Test
