// Matrices for tests. Every rank builds the whole of each, and gets the same.
#pragma once

#include <map>
#include <random>
#include <vector>

#include "reference/IncompleteLu.hpp"

namespace iSchur::Test {

using Reference::Dense;
using Reference::Indices;

/// The standard's distributions differ between libraries; these numbers do not.
class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}
  int below(int bound) { return static_cast<int>(engine_() % bound); }
  double between(double low, double high) { return low + (high - low) * below(1 << 30) / (1 << 30); }
  bool chance(double probability) { return between(0, 1) < probability; }
  template <class T>
  T oneOf(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }
  Indices indices(int count, int bound);
  Indices permutation(int count);

 private:
  std::mt19937 engine_;
};

struct Matrix {
  int blockSize;
  std::vector<std::map<int, double>> rows;

  explicit Matrix(int cells = 0, int size = 1)
      : blockSize(size), rows(static_cast<std::size_t>(cells) * size) {}
  int size() const { return static_cast<int>(rows.size()); }
  int cells() const { return size() / blockSize; }

  /// Stores the whole block, zeros too.
  void addBlock(int i, int j, const Dense& block);

  /// Adds a flux of the given strength between the first unknowns of two cells.
  void connect(int i, int j, double strength);
};

Matrix operator*(double factor, Matrix A);
Dense operator*(const Matrix& A, const Dense& X);
Reference::Blocks blocksOf(const Matrix& A);

Dense randomVectors(int rows, int columns = 1, int seed = 1);

/// An unsymmetric pattern with about `neighbours` blocks a row beside the diagonal, and randomValues().
Matrix randomMatrix(int cells, int blockSize, double neighbours, int seed);

/// The pattern of `A` with new values, under which every incomplete factorization exists.
Matrix randomValues(Matrix A, int seed);

/// Symmetric five-point diffusion with varying coefficients. It is singular if `storage`, which is added to
/// the diagonal, is 0.
Matrix diffusion(int nx, int ny, double storage = 0.01, int seed = 1);

/// Like a reservoir Jacobian: unknown `pressure` couples both ways, and the others only downstream.
Matrix flow(int nx, int ny, int blockSize = 2, int pressure = 0, int seed = 1);

/// Upwind transport, in which no unknown is elliptic.
Matrix transport(int nx, int ny);

/// `A` and `B` with no coupling between them.
Matrix sideBySide(Matrix A, const Matrix& B);

/// `count` items in `parts` consecutive, nearly equal shares: the share of each.
Indices shares(int count, int parts);

/// The value of each cell, for each of its rows.
Indices perRow(const Indices& perCell, int blockSize);

}  // namespace iSchur::Test
