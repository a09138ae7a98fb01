// Between the tests' whole matrices and vectors and Tpetra's distributed ones. For Subject.cpp alone.
#pragma once

#include <mpi.h>

#include <Ifpack2_DiagonalFilter.hpp>
#include <Ifpack2_LocalFilter.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>
#include <set>
#include <unordered_map>

#include "library/harness/Layout.hpp"

namespace iSchur::Test {

using Teuchos::RCP;
using Teuchos::rcp;
using Map = Tpetra::Map<>;
using Id = Map::global_ordinal_type;
using Vectors = Tpetra::MultiVector<double>;
using RowMatrix = Tpetra::RowMatrix<double>;
using CrsMatrix = Tpetra::CrsMatrix<double>;

inline int localSize(const Map& map) { return map.getMaxLocalIndex() + 1; }

/// Translates between the numbers of rows and their global ids.
class Numbering {
 public:
  Numbering() = default;
  Numbering(std::vector<long long> ids, long long indexBase) : ids_(std::move(ids)), indexBase_(indexBase) {
    for (int row = 0; row < size(); ++row) rows_[ids_[row]] = row;
  }

  int size() const { return static_cast<int>(ids_.size()); }
  Id id(int row) const { return ids_[row]; }

  Indices rowsOf(const Map& map) const {
    Indices rows(localSize(map));
    for (int i = 0; i < localSize(map); ++i) rows[i] = rows_.at(map.getGlobalElement(i));
    return rows;
  }

  /// With a `blockSize`, the map of the cells.
  RCP<const Map> mapOf(const Indices& rows, int blockSize = 1) const {
    Teuchos::Array<Id> ids;
    for (const int row : rows)
      if (row % blockSize == 0) ids.push_back(id(row) / blockSize);
    return rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), ids(), indexBase_,
                       rcp(new Teuchos::MpiComm<int>(MPI_COMM_WORLD))));
  }

  void scatter(const Dense& whole, Vectors& X) const {
    const Indices rows = rowsOf(*X.getMap());
    for (int j = 0; j < whole.columns(); ++j) {
      const auto column = X.getDataNonConst(j);
      for (std::size_t i = 0; i < rows.size(); ++i) column[i] = whole(rows[i], j);
    }
  }

  RCP<Vectors> scatter(const Dense& whole, const RCP<const Map>& map) const {
    auto X = rcp(new Vectors(map, whole.columns()));
    scatter(whole, *X);
    return X;
  }

  Dense gather(const Vectors& X) const {
    const Indices rows = rowsOf(*X.getMap());
    Dense whole(size(), static_cast<int>(X.getNumVectors()));
    for (int j = 0; j < whole.columns(); ++j) {
      const auto column = X.getData(j);
      for (std::size_t i = 0; i < rows.size(); ++i) whole(rows[i], j) = column[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, whole.values().data(), whole.rows() * whole.columns(), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    return whole;
  }

 private:
  std::vector<long long> ids_;
  std::unordered_map<long long, int> rows_;
  long long indexBase_ = 0;
};

inline Numbering consecutive(int size, long long first = 0) {
  std::vector<long long> ids(size);
  for (int row = 0; row < size; ++row) ids[row] = first + row;
  return {ids, 0};
}

/// A Matrix in Tpetra's hands.
class Assembly {
 public:
  Assembly(const Matrix& A, Layout layout) : blockSize(A.blockSize), storage_(layout.storage) {
    if (layout.owners.empty()) layout.owners = perRow(shares(A.cells(), ranks()), blockSize);
    if (layout.order.empty()) layout.order = Reference::upTo(A.size());
    numbering = layout.ids.empty() ? consecutive(A.size()) : Numbering(layout.ids, layout.indexBase);
    const auto mine = [&](const Indices& owners) {
      Indices chosen;
      for (const int row : layout.order)
        if (owners[row] == rank()) chosen.push_back(row);
      return chosen;
    };
    const int grouping = storage_ == Storage::Block ? blockSize : 1;
    rows = mine(layout.owners);
    rowMap_ = numbering.mapOf(rows, grouping);
    domain_ = layout.domainOwners.empty() ? rowMap_ : numbering.mapOf(mine(layout.domainOwners), grouping);
    range_ = layout.rangeOwners.empty() ? rowMap_ : numbering.mapOf(mine(layout.rangeOwners), grouping);

    if (storage_ == Storage::Block)
      matrix = blocks_ = blockPattern(A);
    else
      matrix = points_ = storage_ == Storage::Unsorted ? unsorted(A) : pointPattern(A);
    if (storage_ != Storage::Unsorted) setValues(A);
    if (storage_ == Storage::Opaque) matrix = rcp(new Ifpack2::DiagonalFilter<RowMatrix>(points_, 0, 1));
    if (storage_ == Storage::LocalFilter) {
      matrix = rcp(new Ifpack2::LocalFilter<RowMatrix>(points_));
      numbering = localNumbering(A.size());
    }
  }

  void setValues(const Matrix& A) {
    if (storage_ == Storage::Block) return setBlocks(A);
    const bool fresh = !points_->isFillComplete();
    if (!fresh) points_->resumeFill();
    for (const int row : rows)
      for (const auto& [column, value] : A.rows[row]) {
        const Id i = numbering.id(row), j = numbering.id(column);
        if (fresh || points_->replaceGlobalValues(i, 1, &value, &j) == 0) insert(i, j, value);
      }
    const auto options = Teuchos::parameterList();
    options->set("Optimize Storage", storage_ != Storage::Growing);
    points_->fillComplete(domain_, range_, options);
  }

  /// Leaves a CrsMatrix in the state in which an application changes it.
  void resumeFill() { points_->resumeFill(); }

  int blockSize;
  Numbering numbering;
  Indices rows;  ///< of this rank
  RCP<const RowMatrix> matrix;

 private:
  using BlockMatrix = Tpetra::BlockCrsMatrix<double>;

  RCP<const Map> reversedColumns() const {
    const Indices all = Reference::upTo(numbering.size());
    return numbering.mapOf({all.rbegin(), all.rend()});
  }

  RCP<CrsMatrix> pointPattern(const Matrix& A) const {
    Teuchos::Array<std::size_t> room;
    for (const int row : rows) room.push_back(A.rows[row].size() + (storage_ == Storage::Growing ? 8 : 0));
    const bool reversed = storage_ == Storage::ReversedColumns || storage_ == Storage::Growing;
    return rcp(reversed ? new CrsMatrix(rowMap_, reversedColumns(), room().getConst())
                        : new CrsMatrix(rowMap_, room().getConst()));
  }

  void insert(Id i, Id j, double value) {
    if (!points_->isLocallyIndexed()) return points_->insertGlobalValues(i, 1, &value, &j);
    const int column = points_->getColMap()->getLocalElement(j);
    points_->insertLocalValues(rowMap_->getLocalElement(i), 1, &value, &column);
  }

  RCP<CrsMatrix> unsorted(const Matrix& A) const {
    Teuchos::Array<std::size_t> offsets(1, 0);
    Teuchos::Array<int> columns;
    Teuchos::Array<double> values;
    for (const int row : rows) {
      const std::vector<std::pair<int, double>> entries(A.rows[row].begin(), A.rows[row].end());
      for (const int k : Random(row).permutation(static_cast<int>(entries.size()))) {
        columns.push_back(A.size() - 1 - entries[k].first);
        values.push_back(entries[k].second);
      }
      offsets.push_back(columns.size());
    }
    auto made = rcp(new CrsMatrix(rowMap_, reversedColumns(), Teuchos::arcpClone<std::size_t>(offsets()),
                                  Teuchos::arcpClone<int>(columns()), Teuchos::arcpClone<double>(values())));
    made->expertStaticFillComplete(domain_, range_);
    return made;
  }

  RCP<BlockMatrix> blockPattern(const Matrix& A) const {
    std::map<Id, std::set<Id>> pattern;
    std::size_t longest = 0;
    for (const int row : rows) {
      auto& cells = pattern[numbering.id(row) / blockSize];
      for (const auto& entry : A.rows[row]) cells.insert(numbering.id(entry.first) / blockSize);
      longest = std::max(longest, cells.size());
    }
    Tpetra::CrsGraph<> graph(rowMap_, longest);
    for (const auto& [i, cells] : pattern)
      for (const Id j : cells) graph.insertGlobalIndices(i, 1, &j);
    graph.fillComplete(domain_, range_);
    return rcp(new BlockMatrix(graph, blockSize));
  }

  void setBlocks(const Matrix& A) {
    blocks_->setAllToScalar(0);
    for (const int row : rows)
      for (const auto& [column, value] : A.rows[row]) {
        const int i = rowMap_->getLocalElement(numbering.id(row) / blockSize);
        const int j = blocks_->getColMap()->getLocalElement(numbering.id(column) / blockSize);
        blocks_->getLocalBlockHostNonConst(i, j)(row % blockSize, column % blockSize) = value;
      }
  }

  /// A LocalFilter numbers this rank's rows from 0; the other rows get ids that no map holds.
  Numbering localNumbering(int size) const {
    std::vector<long long> ids(size, -1);
    for (std::size_t i = 0; i < rows.size(); ++i) ids[rows[i]] = static_cast<long long>(i);
    return {ids, 0};
  }

  Storage storage_;
  RCP<const Map> rowMap_, domain_, range_;
  RCP<CrsMatrix> points_;
  RCP<BlockMatrix> blocks_;
};

}  // namespace iSchur::Test
