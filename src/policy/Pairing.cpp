#include "policy/Pairing.hpp"

#include <cmath>

#include "kernels/Scattered.hpp"
#include "policy/Links.hpp"
#include "transform/matching/MaximumProduct.hpp"
#include "transform/matching/PermutedRows.hpp"

namespace iSchur::Details {
namespace {

/// Equations stand in another order than their unknowns if this share of the rows has no mirror image for the
/// second share of its entries.
constexpr double strayRows = 0.01, unmirrored = 0.3;

/// Neighbours that are this many steps away tell a face from a cell, also at the edges of a grid.
constexpr int signatureSteps = 4;

/// With `lackingDiagonal`, only those that have no diagonal count, which leaves out upwind fluxes.
bool hasStrayRows(const DistributedMatrix& A, bool lackingDiagonal) {
  const Kernels::BlockMatrix& local = A.local();
  Global counts[2] = {};
  for (const Index row : Kernels::Scattered(A.numCells(), 4 * Kernels::sample)) {
    ++counts[0];
    if (lackingDiagonal && local.find(row, row) >= 0) continue;
    double lead = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry)
      if (local.hasShortRow(local.column(entry)))
        lead += local.mirrorOf(row, local.column(entry)) < 0 ? 1 - unmirrored : -unmirrored;
    counts[1] += static_cast<Global>(lead > 0);
  }
  A.comm().sumInPlace(counts, 2);
  return static_cast<double>(counts[1]) > strayRows * static_cast<double>(counts[0]);
}

/// Fields couple both ways, so their rows and their columns are as long: the squares of the lengths, and
/// their reciprocals, sum to the same within this factor. A matching for any other matrix would be in vain.
constexpr double unevenLengths = 1.1;

bool mayBeSymmetric(const DistributedMatrix& A) {
  const Kernels::Pattern& local = A.local();
  std::vector<double> lengths(A.numColumns(), 0.0);
  for (Index entry = 0; entry < local.numEntries(); ++entry) ++lengths[local.column(entry)];
  A.halo().accumulate(lengths.data() + A.numCells(), lengths.data());
  for (const int power : {2, -1}) {
    double sums[2] = {};
    for (Index i = 0; i < A.numCells(); ++i) {
      sums[0] += std::pow(local.end(i) - local.begin(i), power);
      sums[1] += std::pow(lengths[i], power);
    }
    A.comm().sumInPlace(sums, 2);
    if (!(std::max(sums[0], sums[1]) < unevenLengths * std::min(sums[0], sums[1]))) return false;
  }
  return true;
}

/// Scatters a whole number over 20 bits, so that sums of few are exact in doubles, and differ if their terms
/// do.
double scattered(double number) {
  const std::uint64_t bits = static_cast<std::uint64_t>(number + 1) * 0x9E3779B97F4A7C15;
  return static_cast<double>((bits ^ bits >> 31) * 0xBF58476D1CE4E5B9 >> 44);
}

/// A number for the pattern around each local row and each local column, which no order of either changes. In
/// a symmetric pattern, an equation and its own unknown have the same.
std::array<std::vector<double>, 2> findSignatures(const MatrixPtr& A) {
  const auto pattern = A->withBlockSize(1);
  std::fill_n(pattern->local().values.data(), A->local().numEntries(), 1.0);
  std::array<std::vector<double>, 2> own{std::vector(A->numRows(), 0.0), std::vector(A->numRows(), 0.0)};
  for (int step = 0; step < signatureSteps; ++step) {
    auto terms = own;
    for (auto& side : terms) std::transform(side.begin(), side.end(), side.begin(), scattered);
    pattern->multiply(terms[1].data(), own[0].data());
    pattern->multiplyTranspose(terms[0].data(), own[1].data());
  }
  return own;
}

/// The largest product pairs a multiplier's row with an unknown that it constrains. Where that spoils a
/// pattern that can be made symmetric, only entries that may then lie on the diagonal count, and the rows
/// without any are paired in order.
std::vector<Global> matchEquations(const MatrixPtr& A) {
  std::vector<Global> largest = maximumProductMatching(*A).rows;
  if (!hasStrayRows(*PermutedRows(A, largest).matrix(), false)) return largest;
  const auto [ofRow, ofOwnColumn] = findSignatures(A);
  Global difference = 0;
  for (std::size_t i = 0; i < ofRow.size(); ++i)
    difference += static_cast<Global>(scattered(ofRow[i]) - scattered(ofOwnColumn[i]));
  if (A->comm().sum(difference) != 0) return largest;
  const std::vector<double> ofColumn = A->withGhosts(ofOwnColumn);
  const auto alike = A->withBlockSize(1);
  const Kernels::BlockMatrix& local = A->local();
  for (Index row = 0; row < A->numCells(); ++row)
    for (Index entry = local.begin(row); entry < local.end(row); ++entry)
      alike->local().values[entry] = ofRow[row] == ofColumn[local.column(entry)] ? local.values[entry] : 0;
  return maximumProductMatching(*alike).rows;
}

}  // namespace

std::optional<CellTable> pairAndOrder(const MatrixPtr& A) {
  const bool strays = hasStrayRows(*A, true) && mayBeSymmetric(*A);
  if (!strays && !A->comm().any(!hasAscendingRows(A->local()))) return std::nullopt;
  const std::vector<Global> rows = strays ? matchEquations(A) : identityMatching(*A).rows;
  CellTable table;
  for (Index i = 0; i < A->numCells(); ++i) table.members.push_back({-1, rows[i], A->globalCell(i)});
  return table;
}

}  // namespace iSchur::Details
