#include "cli/Loader.hpp"

#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>
#include <climits>
#include <numeric>
#include <sstream>

#include "cli/Input.hpp"
#include "cli/Layout.hpp"
#include "cli/Ranks.hpp"
#include "cli/Text.hpp"
#include "decomposition/Partition.hpp"
#include "gallery/Gallery.hpp"
#include "iSchur_Error.hpp"
#include "iSchur_Parameters.hpp"
#include "iSchur_Partition.hpp"
#include "io/Read.hpp"

namespace iSchur::Cli {
namespace {

using Map = Matrix::map_type;
using Id = Matrix::global_ordinal_type;
using Teuchos::RCP;
using Teuchos::rcp;

RCP<const Map> listedMap(const std::vector<Id>& ids, const RCP<const Teuchos::Comm<int>>& comm) {
  return rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), ids.data(),
                     static_cast<int>(ids.size()), 0, comm));
}

RCP<const Map> consecutiveMap(const IO::SparseRows& rows, MPI_Comm comm) {
  return rcp(new Map(rows.globalRows, rows.numRows(), 0, rcp(new Teuchos::MpiComm<int>(comm))));
}

std::vector<Id> idsOf(const Map& map, std::size_t count) {
  std::vector<Id> ids(count);
  for (std::size_t i = 0; i < count; ++i) ids[i] = map.getGlobalElement(static_cast<int>(i));
  return ids;
}

/// The ghosts ascend by owner, as Tpetra orders them. The preconditioner then shares the matrix's columns.
RCP<const Map> columnMap(const IO::SparseRows& rows, const RCP<const Map>& rowMap, int blockSize) {
  if (rowMap->getComm()->getSize() == 1) return rowMap;
  std::vector<Id> ghosts;
  for (const int column : rows.columns)
    if (rowMap->getLocalElement(column) < 0) ghosts.push_back(column - column % blockSize);
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  std::vector<int> owners(ghosts.size());
  rowMap->getRemoteIndexList(Teuchos::arrayViewFromVector(ghosts), Teuchos::arrayViewFromVector(owners));
  std::vector<std::pair<int, Id>> byOwner;
  for (std::size_t i = 0; i < ghosts.size(); ++i) byOwner.emplace_back(owners[i], ghosts[i]);
  std::sort(byOwner.begin(), byOwner.end());
  std::vector<Id> ids = idsOf(*rowMap, rows.numRows());
  for (const auto& [owner, first] : byOwner)
    for (int k = 0; k < blockSize; ++k) ids.push_back(first + k);
  return listedMap(ids, rowMap->getComm());
}

/// Tpetra's local matrices count their entries in an int.
void checkSize(const IO::SparseRows& rows) {
  if (rows.values.size() > INT_MAX)
    throw Error("a rank would hold more than 2^31 entries, which is too many for a Tpetra matrix");
}

/// The own columns ascend already, so only the others need sorting.
RCP<Matrix> assemble(const IO::SparseRows& rows, const RCP<const Map>& rowMap, int blockSize) {
  using Graph = Matrix::local_graph_device_type;
  const RCP<const Map> columns = columnMap(rows, rowMap, blockSize);
  const auto fresh = [](const std::string& label) {
    return Kokkos::view_alloc(Kokkos::WithoutInitializing, label);
  };
  const Graph::row_map_type::non_const_type offsets(fresh("iSchur::load::offsets"), rows.offsets.size());
  const Graph::entries_type::non_const_type indices(fresh("iSchur::load::columns"), rows.columns.size());
  const Matrix::local_matrix_device_type::values_type values(fresh("iSchur::load::values"),
                                                             rows.values.size());
  std::copy(rows.offsets.begin(), rows.offsets.end(), offsets.data());
  const auto owned = static_cast<int>(rows.numRows());
  std::vector<std::pair<int, double>> postponed;
  std::size_t next = 0;
  const auto append = [&](int column, double value) {
    indices(next) = column;
    values(next++) = value;
  };
  for (int row = 0; row < owned; ++row) {
    postponed.clear();
    for (std::size_t k = rows.offsets[row]; k < rows.offsets[row + 1]; ++k) {
      const int column = columns == rowMap ? rows.columns[k] : columns->getLocalElement(rows.columns[k]);
      if (column < owned)
        append(column, rows.values[k]);
      else
        postponed.emplace_back(column, rows.values[k]);
    }
    std::sort(postponed.begin(), postponed.end());
    for (const auto& [column, value] : postponed) append(column, value);
  }
  auto A = rcp(new Matrix(rowMap, columns, offsets, indices, values));
  A->expertStaticFillComplete(rowMap, rowMap);
  return A;
}

RCP<Vectors> assemble(const IO::DenseColumns& vectors, const RCP<const Map>& map) {
  auto X = rcp(new Vectors(map, vectors.columns, false));
  const auto view = X->getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (std::size_t column = 0; column < vectors.columns; ++column)
    for (std::size_t row = 0; row < vectors.rows; ++row)
      view(row, column) = vectors.values[column * vectors.rows + row];
  return X;
}

void tell(const Source& source, const std::string& stage) {
  if (source.progress && isRoot()) source.progress(stage);
}

/// On the root: settles the block size and the subdomains. It may leave all rows as a matrix in `system.A`.
Layout plan(const Source& source, const IO::SparseRows& whole, System& system) {
  const auto wholeMatrix = [&]() -> const Matrix& {
    checkSize(whole);
    if (system.A.is_null())
      system.A = assemble(whole, consecutiveMap(whole, rankCount() == 1 ? MPI_COMM_WORLD : MPI_COMM_SELF), 1);
    return *system.A;
  };
  system.blockSize = source.blockSize > 0 ? source.blockSize : whole.blockSize;
  system.isBlockSizeStated = system.blockSize > 0;
  if (!system.isBlockSizeStated) system.blockSize = findBlockSize(wholeMatrix());
  const long long cells = countCells(source, whole.globalRows, system.blockSize);
  const long long parts = std::min<long long>(
      source.subdomains > 0 ? source.subdomains : rankCount() * Details::partsForThreads(cells / rankCount()),
      cells);
  if (hasPartition(source)) {
    system.partition = givenPartition(source, cells);
  } else if (source.cut && parts <= 1) {
    system.partition.emplace(cells, 0);
  } else if (source.cut) {
    Teuchos::ParameterList keys;
    for (const auto& [key, value] : source.cutKeys) keys.set(key, value);
    if (system.isBlockSizeStated) keys.set("ischur: block size", system.blockSize);
    const Parts found = findParts(wholeMatrix(), static_cast<int>(parts), keys);
    system.blockSize = found.blockSize;
    system.partition = found.parts.toVector();
    system.rowCells = found.rowCells.toVector();
    closeGaps(*system.partition);
  }
  if (rankCount() == 1) wholeMatrix();
  if (system.partition) return Layout::bySubdomain(*system.partition, rankCount(), system.blockSize);
  return Layout::even(cells, rankCount(), system.blockSize);
}

/// Reads the files beside the right-hand side that have a number for each row. `B` is there already.
void loadRowFiles(const Source& source, const Layout& layout, System& system) {
  const auto read = [&](const std::string& path, const auto& reader) {
    IO::DenseColumns all;
    onRoot([&] { all = reader(path); });
    return layout.handOut(all);
  };
  const auto rows = static_cast<long long>(system.A->getGlobalNumRows());
  const auto numbers = [&](const std::string& path) {
    if (path.empty()) return std::vector<int>();
    const IO::DenseColumns share = read(path, [&](const auto&) { return readWholeNumbers(path, rows); });
    return std::vector<int>(share.values.begin(), share.values.end());
  };
  if (!source.rowCells.empty()) system.rowCells = numbers(source.rowCells);
  if (!source.rowKinds.empty()) system.rowKinds = numbers(source.rowKinds);
  if (!source.fields.empty()) {
    std::string names;
    const IO::DenseColumns share = read(source.fields, [&](const std::string& path) {
      IO::NamedRows named = IO::readNames(path, rows, mostFields);
      for (const std::string& name : named.names) names += printable(name) + '\n';
      return std::move(named.numbers);
    });
    system.rowKinds.assign(share.values.begin(), share.values.end());
    std::istringstream lines(fromRoot(names));
    for (std::string name; std::getline(lines, name);) system.fieldNames.push_back(name);
  }
  if (source.initial.empty()) return;
  const auto readStart = [&](const auto&) {
    return readStartingVectors(source, rows, system.B->getNumVectors());
  };
  system.X = assemble(read(source.initial, readStart), system.A->getRowMap());
}

System loadFiles(const Source& source) {
  System system;
  IO::DenseColumns rhs;
  system.readSeconds = timed([&] {
    onRoot([&] {
      system.whole = readMatrix(source);
      rhs = source.rhs.empty() ? rowSums(system.whole) : readRightHandSides(source, system.whole.globalRows);
    });
  });
  const auto dropWhole = [&] {
    if (!source.keepWhole) system.whole = {};
  };
  system.partitionSeconds = timed([&] {
    tell(source, "partitioning");
    Layout layout;
    onRoot([&] { layout = plan(source, system.whole, system); });
    if (rankCount() > 1) {
      system.A.reset();
      system.blockSize = static_cast<int>(fromRoot(system.blockSize));
      system.isBlockSizeStated = fromRoot(system.isBlockSizeStated ? 1 : 0) != 0;
      if (source.cut || hasPartition(source))
        system.partition = layout.handOut(system.partition.value_or(std::vector<int>()));
      if (fromRoot(system.rowCells.empty() ? 0 : 1) != 0) system.rowCells = layout.handOut(system.rowCells);
      rhs = layout.handOut(rhs);
      const IO::SparseRows rows = layout.handOut(system.whole);
      dropWhole();
      agree([&] { checkSize(rows); });
      const std::vector<int> numbers = layout.handOutRowNumbers();
      const auto map =
          listedMap({numbers.begin(), numbers.end()}, rcp(new Teuchos::MpiComm<int>(MPI_COMM_WORLD)));
      system.A = assemble(rows, map, system.blockSize);
    }
    dropWhole();
    system.B = assemble(rhs, system.A->getRowMap());
    loadRowFiles(source, layout, system);
  });
  return system;
}

System loadGenerated(const Source& source) {
  const Gallery::Request request{source.matrix, source.size, source.reynolds};
  System system;
  Gallery::System share;
  const IO::SparseRows& rows = share.matrix;
  IO::DenseColumns rhs;
  system.readSeconds = timed([&] {
    tell(source, "generating " + source.matrix);
    agree([&] {
      share = Gallery::generate(request, myRank(), rankCount());
      checkSize(rows);
      if (source.keepWhole && isRoot()) system.whole = Gallery::generate(request).matrix;
      if (!source.rhs.empty() && isRoot()) rhs = readRightHandSides(source, rows.globalRows);
    });
  });
  system.partitionSeconds = timed([&] {
    system.blockSize = source.blockSize > 0 ? source.blockSize : std::max(rows.blockSize, 1);
    const long long cells = countCells(source, rows.globalRows, system.blockSize);
    long long localCells = 0;
    agree([&] { localCells = countCells(source, static_cast<long long>(rows.numRows()), system.blockSize); });
    Layout layout;
    if (hasPartition(source) ||
        !(source.rhs + source.initial + source.rowCells + source.rowKinds + source.fields).empty())
      layout = Layout::consecutive(gather(std::vector{static_cast<int>(localCells)}), system.blockSize);
    if (hasPartition(source)) {
      std::vector<int> partition;
      onRoot([&] { partition = givenPartition(source, cells); });
      system.partition = layout.handOut(partition);
    }
    rhs =
        source.rhs.empty() ? IO::DenseColumns{rows.numRows(), 1, std::move(share.rhs)} : layout.handOut(rhs);
    system.A = assemble(rows, consecutiveMap(rows, MPI_COMM_WORLD), system.blockSize);
    system.B = assemble(rhs, system.A->getRowMap());
    system.trueKinds = std::move(share.kinds);
    loadRowFiles(source, layout, system);
  });
  return system;
}

}  // namespace

void System::addTo(Teuchos::ParameterList& parameters) const {
  if (isBlockSizeStated) parameters.set("ischur: block size", blockSize);
  if (!rowCells.empty()) parameters.set("ischur: row cells", Teuchos::Array<int>(rowCells));
  if (!rowKinds.empty()) parameters.set("ischur: row kinds", Teuchos::Array<int>(rowKinds));
  if (!fieldNames.empty()) parameters.set("ischur: field names", Teuchos::Array<std::string>(fieldNames));
  if (!partition) return;
  parameters.set("ischur: partition", Teuchos::Array<int>(*partition));
  parameters.remove("ischur: subdomains", false);
}

System load(const Source& source) { return source.isGenerated() ? loadGenerated(source) : loadFiles(source); }

IO::DenseColumns collect(const Vectors& X) {
  const std::vector<Id> rows = gather(idsOf(*X.getMap(), X.getLocalLength()));
  IO::DenseColumns all{rows.size(), X.getNumVectors(), std::vector<double>(rows.size() * X.getNumVectors())};
  for (std::size_t column = 0; column < all.columns; ++column) {
    const auto mine = X.getData(column);
    const std::vector<double> values =
        gather(std::vector<double>(mine.get(), mine.get() + X.getLocalLength()));
    for (std::size_t i = 0; i < rows.size(); ++i) all.values[column * all.rows + rows[i]] = values[i];
  }
  return all;
}

}  // namespace iSchur::Cli
