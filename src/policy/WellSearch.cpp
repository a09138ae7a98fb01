#include "policy/WellSearch.hpp"

#include <cfloat>

#include "decomposition/Pieces.hpp"
#include "matrix/Mirror.hpp"
#include "matrix/Sorted.hpp"
#include "policy/Pressure.hpp"

namespace iSchur::Details {
namespace {

/// A segment has its perforation's flux, and by chance up to two more. Rock in a volume has four or more.
constexpr int mostFluxes = 3;

/// A well of fewer cells has no segments, and the pressure stage serves it better.
constexpr double fewestCells = 4;

/// Eliminating a well couples all its perforations. That may add this many times the matrix's blocks.
constexpr double mostFill = 2;

/// For each block, a bit for each value whose sign is against that in the diagonal block, as a flux's is.
std::shared_ptr<DistributedMatrix> markOpposites(const DistributedMatrix& A) {
  auto marks = A.withBlockSize(1);
  const Kernels::BlockMatrix& local = A.local();
  const int b = A.blockSize();
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    const Kernels::BlockRow row = local.row(cell);
    const std::size_t own = row.find(cell);
    for (std::size_t k = 0; k < row.length; ++k) {
      std::uint64_t bits = 0;
      for (int r = 0; r < b && own < row.length; ++r)
        for (int c = 0; c < b; ++c)
          bits |= static_cast<std::uint64_t>(row[k](r, c) * row[own](r, c) < 0) << (r * b + c) % DBL_MANT_DIG;
      marks->local().values[local.begin(cell) + k] = static_cast<double>(bits);
    }
  }
  return marks;
}

std::vector<char> findCellsWithFewFluxes(const DistributedMatrix& A) {
  const auto marks = markOpposites(A);
  const Array<double> mirrors = mixWithMirror(*marks, 1);
  const Kernels::BlockMatrix& local = A.local();
  std::vector<char> found(A.numCells());
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    int neighbours = 0, fluxes = 0;
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) {
      const auto bits = [&](const Array<double>& values) {
        return static_cast<std::uint64_t>(values[entry]);
      };
      neighbours +=
          static_cast<int>(local.column(entry) != cell && !local.block(cell, entry).isZero(A.blockSize()));
      fluxes += static_cast<int>((bits(marks->local().values) & bits(mirrors)) != 0);
    }
    found[cell] = static_cast<char>(neighbours > 0 && fluxes <= std::min(mostFluxes, neighbours / 2));
  }
  return found;
}

}  // namespace

std::optional<std::vector<char>> findSegmentedWells(const DistributedMatrix& cells) {
  if (cells.blockSize() == 1 || !isLikeReservoir(surveyPressure(cells, Kernels::glance))) return std::nullopt;
  const std::vector<char> own = findCellsWithFewFluxes(cells), isIn = cells.withGhosts(own);
  const std::vector<Global> pieces = findPieces(cells, own);
  const std::vector<Index> members =
      Kernels::itemsWhere("iSchur::wells::members", cells.numCells(), [&](Index i) { return own[i] != 0; });
  std::vector<Global> present(members.size());
  std::transform(members.begin(), members.end(), present.begin(), [&](Index cell) { return pieces[cell]; });
  sortUnique(present);

  // The lowest cell of each piece sums up its cells, and their blocks in the rock's columns.
  using Counts = std::array<double, 2>;
  std::vector<Counts> counts(present.size() + 1), sums(cells.numCells() + 1);
  const Kernels::Pattern& local = cells.local();
  for (const Index cell : members) {
    auto& [size, perforations] = counts[positionIn(present, pieces[cell])];
    size += 1;
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry)
      perforations += static_cast<int>(isIn[local.column(entry)] == 0);
  }
  const Plan toLowest(cells.cells(), present, 2);
  toLowest.accumulate(counts[0].data(), sums[0].data());
  toLowest.fetch(sums[0].data(), counts[0].data());
  double fill = 0;
  for (const auto& [size, perforations] : sums)
    if (size >= fewestCells) fill += std::max(size, perforations) * std::max(size, perforations);
  fill = cells.comm().sum(fill);
  if (fill == 0 || fill > mostFill * cells.comm().sum(static_cast<double>(local.numEntries())))
    return std::nullopt;

  std::vector<char> rows(cells.numRows(), 0);
  for (const std::size_t cell : members)
    if (counts[positionIn(present, pieces[cell])][0] >= fewestCells)
      std::fill_n(&rows[cell * cells.blockSize()], cells.blockSize(), 1);
  return rows;
}

}  // namespace iSchur::Details
