// The matrix of the examples, in place of your application's.
#pragma once

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

using Matrix = Tpetra::CrsMatrix<double>;
using RowMatrix = Tpetra::RowMatrix<double>;
using Operator = Tpetra::Operator<double>;
using Vectors = Tpetra::MultiVector<double>;
using Map = Tpetra::Map<>;

/// Diffusion on n by n cells, with an upwinded wind along x.
inline Teuchos::RCP<Matrix> diffusion(Map::global_ordinal_type n, double wind = 0.1) {
  const auto map = Teuchos::rcp(new Map(n * n, 0, Tpetra::getDefaultComm()));
  auto A = Teuchos::rcp(new Matrix(map, 5));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    const auto insert = [&](Map::global_ordinal_type column, double value) {
      A->insertGlobalValues(row, 1, &value, &column);
    };
    insert(row, 4 + wind);
    if (row % n > 0) insert(row - 1, -1 - wind);
    if (row % n < n - 1) insert(row + 1, -1);
    if (row >= n) insert(row - n, -1);
    if (row < n * n - n) insert(row + n, -1);
  }
  A->fillComplete();
  return A;
}
