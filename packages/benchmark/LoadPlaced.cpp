#include "benchmark/LoadPlaced.hpp"

#include <Teuchos_DefaultMpiComm.hpp>

#include "benchmark/TpetraSystem.hpp"
#include "cli/Layout.hpp"
#include "cli/Ranks.hpp"
#include "gallery/Random.hpp"
#include "iSchur_Partition.hpp"
#include "io/Read.hpp"

namespace iSchur::Benchmark {
namespace {

using Id = Map::global_ordinal_type;
using Teuchos::rcp;

/// A shuffled deck, so that the ranks' shares differ by at most one cell.
std::vector<int> dealt(int cells, int seed) {
  std::vector<int> ranks(cells);
  for (int cell = 0; cell < cells; ++cell) {
    ranks[cell] = cell % Cli::rankCount();
    std::swap(ranks[cell], ranks[static_cast<int>(Gallery::uniform({seed, cell}) * (cell + 1))]);
  }
  return ranks;
}

/// On one rank, which gives the parts that the same matrix gets from a file.
std::vector<int> cut(const IO::SparseRows& whole, int blockSize) {
  std::vector<std::size_t> lengths(whole.numRows());
  for (std::size_t row = 0; row < lengths.size(); ++row)
    lengths[row] = whole.offsets[row + 1] - whole.offsets[row];
  const auto map = rcp(new Map(lengths.size(), 0, rcp(new Teuchos::MpiComm<int>(MPI_COMM_SELF))));
  CrsMatrix A(map, map, Teuchos::ArrayView<const std::size_t>(lengths));
  for (int row = 0; row < static_cast<int>(lengths.size()); ++row)
    A.insertLocalValues(row, static_cast<int>(lengths[row]), &whole.values[whole.offsets[row]],
                        &whole.columns[whole.offsets[row]]);
  A.fillComplete();
  const int cells = static_cast<int>(lengths.size()) / blockSize;
  return partition(A, std::min(Cli::rankCount(), cells),
                   Teuchos::ParameterList().set("ischur: block size", blockSize))
      .toVector();
}

void moveRows(Cli::System& system, const Cli::Layout& layout) {
  const std::vector<int> rows = layout.handOutRowNumbers();
  const std::vector<Id> ids(rows.begin(), rows.end());
  const Teuchos::RCP<const Map> map = rcp(new Map(system.A->getGlobalNumRows(), ids.data(),
                                                  static_cast<int>(ids.size()), 0, system.A->getComm()));
  const Tpetra::Import<> import(system.A->getRowMap(), map);
  system.A = Tpetra::importAndFillCompleteCrsMatrix<CrsMatrix>(system.A, import, map, map);
  const auto B = rcp(new MultiVector(map, system.B->getNumVectors()));
  B->doImport(*system.B, import, Tpetra::INSERT);
  system.B = B;
  if (Cli::sumOverRanks(static_cast<long long>(system.rowKinds.size())) == 0) return;
  MultiVector kinds(import.getSourceMap(), 1), moved(map, 1);
  std::copy(system.rowKinds.begin(), system.rowKinds.end(), kinds.getDataNonConst(0).get());
  moved.doImport(kinds, import, Tpetra::INSERT);
  const std::vector<double> values = localValues(moved);
  system.rowKinds.assign(values.begin(), values.end());
}

}  // namespace

Cli::System loadPlaced(Cli::Source source, const Placement& placement) {
  // The loader cuts only files. All else comes in layers, and moves from there.
  const bool cuts = placement.kind == Placement::Cut && Cli::rankCount() > 1;
  source.cut = cuts && !source.isGenerated();
  source.keepWhole = cuts && source.isGenerated();
  source.subdomains = Cli::rankCount();
  Cli::System system = Cli::load(source);
  if (source.fields.empty()) system.rowKinds = system.trueKinds;

  const int cells = static_cast<int>(system.A->getGlobalNumRows() / system.blockSize);
  std::vector<int> parts;
  Cli::onRoot([&] {
    if (source.keepWhole) parts = cut(std::exchange(system.whole, {}), system.blockSize);
    if (placement.kind == Placement::Random) parts = dealt(cells, placement.seed);
    if (placement.kind == Placement::Partition) parts = IO::readPartition(placement.partitionFile, cells);
    Cli::closeGaps(parts);
  });
  if (Cli::rankCount() > 1 && Cli::fromRoot(static_cast<long long>(parts.size())) > 0)
    moveRows(system, Cli::Layout::bySubdomain(parts, Cli::rankCount(), system.blockSize));
  return system;
}

}  // namespace iSchur::Benchmark
