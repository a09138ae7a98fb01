#include "transform/matching/MaximumProduct.hpp"

#include <cmath>
#include <numeric>

#include "transform/matching/Assignment.hpp"
#include "transform/matching/Scaling.hpp"

namespace iSchur::Details {
namespace {

/// Magnitudes that differ by less count as equal, so that rounding does not move a row off its diagonal.
constexpr double tie = 1e-12;

/// A search of the whole graph takes about as long as so many multiply-adds for each entry.
constexpr double searchWorkPerEntry = 50;

/// Marks the local columns and ghosts whose row has an entry more than `preference` times its diagonal, under
/// a scale of the columns and ghosts.
std::vector<char> findWeakRows(const DistributedMatrix& A, const std::vector<double>& scale,
                               double preference) {
  const Kernels::BlockMatrix& local = A.local();
  std::vector<char> weak(A.numCells());
  for (Index row = 0; row < A.numCells(); ++row) {
    double diagonal = 0, largest = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      const double magnitude = std::abs(local.values[entry]) * scale[local.column(entry)];
      largest = std::max(largest, magnitude);
      if (local.column(entry) == row) diagonal = magnitude;
    }
    weak[row] = static_cast<char>(preference * diagonal <= (1 - tie) * largest);
  }
  return A.withGhosts(std::move(weak));
}

Global countOwn(const DistributedMatrix& A, const std::vector<char>& marks) {
  return A.comm().sum(Global{std::count(marks.begin(), marks.begin() + A.numCells(), 1)});
}

/// True if the weak rows are constraints on the others, as in [K B'; B 0]: each is large in their columns
/// alone, and one of them refers back to it. Elimination then fills their diagonals. A permutation would
/// instead eliminate along the constraints, which squares the order of a differential operator.
bool isSaddlePoint(const DistributedMatrix& A, const std::vector<double>& scale,
                   const std::vector<char>& weak, double preference) {
  const Kernels::BlockMatrix& local = A.local();
  std::vector<double> references(A.numColumns(), 0.0);
  bool holds = true;
  for (Index row = 0; row < A.numCells(); ++row) {
    double inWeak = 0, inOthers = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      const Index column = local.column(entry);
      double& largest = weak[column] != 0 ? inWeak : inOthers;
      largest = std::max(largest, std::abs(local.values[entry]) * scale[column]);
      if (weak[row] == 0 && local.values[entry] != 0) ++references[column];
    }
    holds = holds && (weak[row] == 0 || preference * inWeak < inOthers);
  }
  A.halo().accumulate(references.data() + A.numCells(), references.data());
  for (Index row = 0; row < A.numCells(); ++row) holds = holds && references[row] > 0;
  return !A.comm().any(!holds);
}

void setCosts(Assignment& assignment, double preference) {
  const Kernels::BlockMatrix& local = assignment.A.local();
  assignment.costs.resize(local.numEntries());
  for (Index entry = 0; entry < local.numEntries(); ++entry) {
    const double magnitude = std::abs(local.values[entry]);
    assignment.costs[entry] =
        magnitude > 0 && std::isfinite(magnitude) ? -std::log(magnitude) : Assignment::never;
  }
  const double discount = std::log(preference);
  for (Index row = 0; row < local.numRows(); ++row)
    if (const Index entry = local.find(row, row); entry >= 0) assignment.costs[entry] -= discount;
}

void matchCheapDiagonals(Assignment& assignment) {
  const DistributedMatrix& A = assignment.A;
  assignment.rowOf.assign(A.numCells(), Assignment::unmatched);
  for (Index row = 0; row < A.numCells(); ++row)
    assignment.forEachChoice(row, [&](Index column, double extra) {
      if (column == row && extra <= tie) assignment.rowOf[row] = A.globalCell(row);
    });
  assignment.columnOf = assignment.rowOf;
}

std::vector<Global> unmatchedAmong(const DistributedMatrix& A, const std::vector<Global>& partners) {
  std::vector<Global> found;
  for (Index i = 0; i < A.numCells(); ++i)
    if (partners[i] == Assignment::unmatched) found.push_back(A.globalCell(i));
  return found;
}

/// The k-th column that is left takes the k-th row that is left.
void pairTheRest(Assignment& assignment) {
  const DistributedMatrix& A = assignment.A;
  const auto rows = unmatchedAmong(A, assignment.columnOf), columns = unmatchedAmong(A, assignment.rowOf);
  std::vector<Global> places(columns.size());
  std::iota(places.begin(), places.end(),
            Distribution(A.comm(), static_cast<Global>(columns.size())).first());
  const auto partners =
      Plan(Distribution(A.comm(), static_cast<Global>(rows.size())), places, 0).fetchEach(rows);
  for (std::size_t k = 0; k < columns.size(); ++k)
    assignment.rowOf[columns[k] - A.cells().first()] = partners[k];
}

}  // namespace

Matching identityMatching(const DistributedMatrix& A) {
  Matching identity{std::vector<Global>(A.numCells()), std::vector<double>(A.numCells(), 1.0)};
  std::iota(identity.rows.begin(), identity.rows.end(), A.cells().first());
  return identity;
}

Matching maximumProductMatching(const DistributedMatrix& A, double preference, double work) {
  Matching transform = identityMatching(A);
  if (countOwn(A, findWeakRows(A, std::vector<double>(A.numColumns(), 1.0), 1)) == 0) return transform;

  // Many scalings suit one matching. The one chosen is the nearest to an equilibration, on any number of
  // ranks.
  std::vector<double>& scale = transform.columnScale = equilibratingScale(A);
  const std::vector<double> withGhosts = A.withGhosts(scale);
  const std::vector<char> weak = findWeakRows(A, withGhosts, preference);
  const Global weakRows = countOwn(A, weak), rows = A.cells().globalSize();
  if (weakRows == 0) return transform;
  if (preference > 1 && 2 * weakRows <= rows && isSaddlePoint(A, withGhosts, weak, preference))
    return transform;
  if (20 * weakRows > rows) preference = 1;

  std::vector<double> floor = scale;
  for (double& price : floor) price = -std::log(price);
  Assignment assignment{A, {}, A.withGhosts(floor), {}, {}};
  A.comm().agree([&] {
    setCosts(assignment, preference);
    matchCheapDiagonals(assignment);
    augmentLocally(assignment);
  });
  const auto countUnmatched = [&] {
    return A.comm().sum(static_cast<Global>(unmatchedAmong(A, assignment.rowOf).size()));
  };
  if (Global unmatched = countUnmatched(); unmatched > 0) {
    const double search = searchWorkPerEntry * A.comm().sum(static_cast<double>(A.local().numEntries()));
    while (unmatched > 0 && work >= search && augmentGlobally(assignment)) {
      work -= search;
      unmatched = countUnmatched();
    }
    if (work < search) transform.rowsLeft = unmatched;
    lowerPrices(assignment, floor);
    if (unmatched > 0) pairTheRest(assignment);
  }

  // Along a chain of rows, as in strong convection, prices can rise without bound, and the scale would
  // underflow.
  constexpr double highestRise = 20;
  for (Index j = 0; j < A.numCells(); ++j)
    scale[j] *= std::exp(-std::min(assignment.prices[j] - floor[j], highestRise));
  transform.rows = std::move(assignment.rowOf);
  return transform;
}

}  // namespace iSchur::Details
