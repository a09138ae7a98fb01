// Reads any Tpetra::RowMatrix.
#pragma once

#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "iSchur_Error.hpp"
#include "solver/Input.hpp"
#include "tpetra/Compatibility.hpp"

namespace iSchur::Details {

/// The rows of a matrix and the maps of their indices, which for a BlockCrsMatrix are those of its cells.
template <class RowMatrix>
struct TpetraRows {
  using LO = typename RowMatrix::local_ordinal_type;
  using GO = typename RowMatrix::global_ordinal_type;
  using Node = typename RowMatrix::node_type;
  using Map = Tpetra::Map<LO, GO, Node>;

  UserRows rows;
  Teuchos::RCP<const Map> rowMap, columnMap, domainMap, rangeMap;

  /// That on which the matrix lies, if its values are to be read there.
  Device* device;

  /// Tpetra refuses the application's access in one space for as long as anyone holds a view in the other.
  static constexpr bool isOnDevice = !std::is_same_v<typename Node::memory_space, Kokkos::HostSpace>;

  /// Not collective. With `copies`, it holds no view of the matrix. Nor does it ever on a GPU, so there the
  /// matrix must outlive the result, and `earlier`'s the call: that may spare a copy of the pattern.
  TpetraRows(const RowMatrix& A, bool copies, Device* holder = nullptr, const TpetraRows* earlier = nullptr)
      : device(holder) {
    if (!A.isFillComplete() || !A.hasColMap())
      throw Error("iSchur: the matrix is not fill complete. Call its fillComplete() first.");
    if (const auto* blocks = dynamic_cast<const Tpetra::BlockCrsMatrix<double, LO, GO, Node>*>(&A)) {
      using Block = typename std::decay_t<decltype(*blocks)>::little_block_type;
      takeMaps(blocks->getCrsGraph());
      rows.entryBlockSize = blocks->getBlockSize();
      rows.blocksByColumns = std::is_same_v<typename Block::array_layout, Kokkos::LayoutLeft>;
      device != nullptr ? viewOnDevice(blocks->getCrsGraph(), blocks->getValuesDevice(), copies, earlier)
                        : view(blocks->getCrsGraph().getLocalGraphHost(), blocks->getValuesHost(), copies);
      return;
    }
    takeMaps(A);
    using Crs = Tpetra::CrsMatrix<double, LO, GO, Node>;
    const auto* crs = dynamic_cast<const Crs*>(&A);
    if (crs == nullptr || !crs->isStorageOptimized()) {
      copy(A);
      return;
    }
    device != nullptr ? viewOnDevice(*crs->getCrsGraph(), ValuesOf<Crs>::onDevice(*crs), copies, earlier)
                      : view(crs->getCrsGraph()->getLocalGraphHost(), ValuesOf<Crs>::onHost(*crs), copies);
  }

  /// Whether `other` has the very same maps, and the same pattern.
  bool hasPatternOf(const TpetraRows& other) const {
    const UserRows &a = rows, &b = other.rows;
    const auto hasEqualCopies = [&] {
      return a.ownedBytes > 0 && a.ownedBytes == b.ownedBytes && a.numRows == b.numRows &&
             std::equal(a.offsets, a.offsets + a.numRows + 1, b.offsets) &&
             std::equal(a.columns, a.columns + a.numEntries(), b.columns);
    };
    return hasMapsOf(other) && a.entryBlockSize == b.entryBlockSize &&
           ((a.offsets == b.offsets && a.columns == b.columns) || hasEqualCopies());
  }

  /// Collective. How the rows are spread; throws unless they make a square matrix.
  Distribution distribution(const Communicator& comm) const {
    Distribution all(comm, static_cast<Global>(rows.numRows));
    const auto height = static_cast<Global>(rangeMap->getGlobalNumElements());
    const auto width = static_cast<Global>(domainMap->getGlobalNumElements());
    if (height != width)
      throw Error("iSchur: the matrix must be square, but it is " + std::to_string(height) + " by " +
                  std::to_string(width) + ".");
    if (all.globalSize() != height)
      throw Error("iSchur: each row must lie on one rank, but the row map has " +
                  std::to_string(all.globalSize()) + " entries for " + std::to_string(height) +
                  " rows. Export the matrix to a one-to-one map first.");
    return all;
  }

  /// For the core. It refers to this.
  Input toInput(const Communicator& comm) const {
    Input input;
    input.comm = comm;
    input.rows = rows;
    input.device = device;
    input.numberColumns = [this](const Distribution& all) { return rowsOf(*columnMap, all); };
    // A BlockCrsMatrix numbers its scalar rows cell by cell, from the index base.
    input.userId = [map = rowMap, b = rows.entryBlockSize](std::size_t row) -> Global {
      if (b <= 1) return map->getGlobalElement(static_cast<LO>(row));
      const Global base = map->getIndexBase();
      return base + (map->getGlobalElement(static_cast<LO>(row / b)) - base) * b +
             static_cast<Global>(row % b);
    };
    return input;
  }

  /// Collective. For each local id of `map`, the consecutive number of the row with that global id.
  Kernels::LargeVector<Global> rowsOf(const Map& map, const Distribution& all) const {
    Kernels::LargeVector<Global> numbers(localSize(map));
    std::vector<GO> remote;
    const auto numRows = static_cast<LO>(rows.numRows);
    const Global first = all.first();
    for (LO i = 0; i < static_cast<LO>(numbers.size()); ++i) {
      const GO id = map.getGlobalElement(i);
      const LO row = i < numRows && rowMap->getGlobalElement(i) == id ? i : rowMap->getLocalElement(id);
      numbers[i] = row >= 0 ? first + row : -1;
      if (row < 0) remote.push_back(id);
    }
    if (!all.comm().any(!remote.empty())) return numbers;
    std::vector<int> owners(remote.size(), -1);
    std::vector<LO> places(remote.size());
    rowMap->getRemoteIndexList(remote, owners, places);
    if (all.comm().any(!rowMap->isContiguous())) askOwners(all.comm(), remote, owners, places);
    all.comm().agree([&] {
      for (std::size_t i = 0, next = 0; i < numbers.size(); ++i) {
        if (numbers[i] >= 0) continue;
        if (owners[next] >= 0 && places[next] < 0)
          throw Error("iSchur: Tpetra cannot locate the row with the global id " +
                      std::to_string(remote[next]) + ". Its ids must span less than 2^32 for each rank.");
        if (owners[next] < 0)
          throw Error("iSchur: the matrix has a column or a vector entry with the global id " +
                      std::to_string(remote[next]) +
                      ", but no such row. Its row, domain and range maps must hold the same ids.");
        numbers[i] = all.first(owners[next]) + places[next];
        ++next;
      }
    });
    return numbers;
  }

 private:
  /// Tpetra's directory confuses the places of ids that lie 2^32 apart, so only the owners can be trusted.
  void askOwners(const Communicator& comm, const std::vector<GO>& ids, const std::vector<int>& owners,
                 std::vector<LO>& places) const {
    Mail<Global> questions;
    for (std::size_t i = 0; i < ids.size(); ++i)
      if (owners[i] >= 0) questions[owners[i]].push_back(ids[i]);
    Mail<Global> asked = comm.deliver(questions);
    for (auto& [rank, list] : asked)
      for (Global& id : list) id = rowMap->getLocalElement(static_cast<GO>(id));
    Mail<Global> answers = comm.deliver(asked);
    for (std::size_t i = ids.size(); i-- > 0;) {
      if (owners[i] < 0) continue;
      places[i] = static_cast<LO>(answers[owners[i]].back());
      answers[owners[i]].pop_back();
    }
  }

  template <class Source>
  void takeMaps(const Source& source) {
    rowMap = source.getRowMap();
    columnMap = source.getColMap();
    domainMap = source.getDomainMap();
    rangeMap = source.getRangeMap();
    rows.numRows = localSize(*rowMap);
  }

  struct Arrays {
    std::vector<std::size_t> offsets{0};
    std::vector<int> columns;
    std::vector<double> values;
  };

  template <class Graph, class Values>
  void view(const Graph& graph, const Values& values, bool copies) {
    // Newer versions of Tpetra may count their entries in another type.
    if constexpr (!isOnDevice &&
                  std::is_same_v<typename decltype(graph.row_map)::non_const_value_type, std::size_t>) {
      if (!copies) {
        rows.offsets = graph.row_map.data();
        rows.columns = graph.entries.data();
        rows.values = values.data();
        rows.owner = std::make_shared<Values>(values);
        rows.patternOwner = std::make_shared<Graph>(graph);
        return;
      }
    }
    const auto arrays = copyPattern(graph);
    arrays->values.assign(values.data(), values.data() + values.size());
    own(arrays);
  }

  template <class Graph, class Values>
  void viewOnDevice(const Graph& graph, const Values& values, bool copies, const TpetraRows* earlier) {
    columnsOnDevice_ = graph.getLocalGraphDevice().entries.data();
    const bool isSame = earlier != nullptr && earlier->pattern_ && columnsOnDevice_ != nullptr &&
                        earlier->columnsOnDevice_ == columnsOnDevice_ && hasMapsOf(*earlier);
    own(pattern_ = isSame ? earlier->pattern_ : copyPattern(graph.getLocalGraphHost()));
    rows.patternOwner = pattern_;
    rows.values = {values.data(), device};
    rows.owner = isOnDevice ? nullptr : std::make_shared<Values>(values);
    if (copies) rows = rows.copiedTo(device);
    if (copies) columnsOnDevice_ = nullptr;  // which may be freed, and another pattern take their place
  }

  template <class Graph>
  std::shared_ptr<Arrays> copyPattern(const Graph& graph) const {
    auto arrays = std::make_shared<Arrays>();
    if (rows.numRows > 0)
      arrays->offsets.assign(graph.row_map.data(), graph.row_map.data() + rows.numRows + 1);
    arrays->columns.assign(graph.entries.data(), graph.entries.data() + graph.entries.size());
    return arrays;
  }

  bool hasMapsOf(const TpetraRows& other) const {
    return rowMap.get() == other.rowMap.get() && columnMap.get() == other.columnMap.get() &&
           domainMap.get() == other.domainMap.get() && rangeMap.get() == other.rangeMap.get();
  }

  void copy(const RowMatrix& A) {
    const auto arrays = std::make_shared<Arrays>();
    typename RowMatrix::nonconst_local_inds_host_view_type columns("iSchur::rows::columns", 0);
    typename RowMatrix::nonconst_values_host_view_type values("iSchur::rows::values", 0);
    for (LO row = 0; row < static_cast<LO>(rows.numRows); ++row) {
      std::size_t length = A.getNumEntriesInLocalRow(row);
      if (length > columns.size()) {
        columns = decltype(columns)(columns.label(), 2 * length);
        values = decltype(values)(values.label(), 2 * length);
      }
      if (length > 0) A.getLocalRowCopy(row, columns, values, length);
      arrays->columns.insert(arrays->columns.end(), columns.data(), columns.data() + length);
      arrays->values.insert(arrays->values.end(), values.data(), values.data() + length);
      arrays->offsets.push_back(arrays->columns.size());
    }
    own(arrays);
  }

  void own(const std::shared_ptr<Arrays>& arrays) {
    rows.offsets = arrays->offsets.data();
    rows.columns = arrays->columns.data();
    rows.values = arrays->values.data();
    rows.ownedBytes = Kernels::bytesOf(arrays->offsets, arrays->columns, arrays->values);
    rows.owner = arrays;
  }

  std::shared_ptr<Arrays> pattern_;  // of a matrix that is read on a device
  const void* columnsOnDevice_ = nullptr;
};

template <class RowMatrix>
MPI_Comm rawCommOf(const RowMatrix& A) {
  const auto* comm = dynamic_cast<const Teuchos::MpiComm<int>*>(A.getComm().get());
  if (comm != nullptr) return *comm->getRawMpiComm();
  if (A.getComm()->getSize() > 1)
    throw Error("iSchur: the matrix's communicator has several ranks, but is not MPI's.");
  return MPI_COMM_SELF;
}

/// Collective. Takes the arguments of the constructor.
template <class RowMatrix, class... More>
TpetraRows<RowMatrix> readRows(const Communicator& comm, const RowMatrix& A, const More&... more) {
  std::optional<TpetraRows<RowMatrix>> rows;
  comm.agree([&] { rows.emplace(A, more...); });
  return *rows;
}

}  // namespace iSchur::Details
