#include "coarse/Components.hpp"

#include <cmath>

#include "decomposition/Nodes.hpp"
#include "kernels/Scattered.hpp"

namespace iSchur::Details {
namespace {

constexpr char unknown = mostComponents;

/// A look at so many consecutive rows tells whether they lie in nodes.
constexpr Index window = 2000;

/// In a row at rest, the entries of each component sum to under this share of the diagonal.
constexpr double atRest = 0.05;

/// Rows outside whole nodes lie at boundaries and cuts, and no more layers from a whole one than this.
constexpr int mostLayers = 10;

std::array<double, mostComponents + 1> sumEach(const DistributedMatrix& A, const std::vector<char>& of,
                                               Index row) {
  std::array<double, mostComponents + 1> sums{};
  const Kernels::BlockMatrix& local = A.local();
  for (Index entry = local.begin(row); entry < local.end(row); ++entry)
    sums[of[local.column(entry)]] += local.values[entry];
  return sums;
}

double diagonalOf(const DistributedMatrix& A, Index row) {
  const Index at = A.local().find(row, row);
  return at < 0 ? 0 : A.local().values[at];
}

/// A row joins the component that pulls on it most, since the pulls of any other cancel.
void completeComponents(const DistributedMatrix& A, std::vector<char>& of) {
  for (int layer = 0; layer < mostLayers; ++layer) {
    const std::vector<char> known = A.withGhosts(of);
    bool hasGrown = false;
    for (Index row = 0; row < A.numCells(); ++row) {
      if (of[row] != unknown) continue;
      const double sign = std::copysign(1.0, diagonalOf(A, row));
      const auto sums = sumEach(A, known, row);
      const auto* most = std::min_element(sums.begin(), sums.end() - 1,
                                          [&](double a, double b) { return sign * a < sign * b; });
      if (sign * *most < 0) of[row] = static_cast<char>(most - sums.begin()), hasGrown = true;
    }
    if (!A.comm().any(hasGrown)) break;
  }
  std::replace(of.begin(), of.end(), unknown, char{0});
}

}  // namespace

void Components::separate(const Kernels::Couplings& couplings) const {
  if (of.empty()) return;
  Kernels::forEachSlice("iSchur::components::separate", couplings.numRows(), [&](Index row, Index end) {
    for (; row < end; ++row) {
      Index next = couplings.begins(row);
      for (Index entry = next, last = couplings.ends(row); entry < last; ++entry) {
        couplings.columns(next) = couplings.columns(entry);
        couplings.strengths(next) = couplings.strengths(entry);
        next += static_cast<Index>(of[couplings.columns(entry)] == of[row]);
      }
      couplings.ends(row) = next;
    }
  });
}

Components findComponents(const DistributedMatrix& A) {
  const Index rows = A.numCells(), looked = std::min(rows, window);
  const auto glimpsed = findNodes(A, (rows - looked) / 2, (rows + looked) / 2);
  double covered[mostComponents + 1] = {0, looked / 4.0};
  for (int count = 2; count <= mostComponents; ++count)
    covered[count] = static_cast<double>(count * glimpsed[count].size());
  A.comm().sumInPlace(covered, mostComponents + 1);
  Components found{static_cast<int>(std::max_element(covered + 1, std::end(covered)) - covered), {}};
  if (found.count == 1) return found;

  found.of.assign(rows, unknown);
  const auto nodes = findNodes(A, 0, rows);
  for (const Index first : nodes[found.count])
    for (int k = 0; k < found.count; ++k) found.of[first + k] = static_cast<char>(k);
  const auto isShifted = [&](Index first) { return first % found.count != 0; };
  found.areCells = !A.comm().any(
      isShifted(rows) || std::any_of(nodes[found.count].begin(), nodes[found.count].end(), isShifted));
  completeComponents(A, found.of);
  found.of = A.withGhosts(std::move(found.of));

  Global lead = 0;  // of the rows at rest
  for (const Index row : Kernels::Scattered(rows, Kernels::sample)) {
    const auto sums = sumEach(A, found.of, row);
    const double bound = atRest * std::abs(diagonalOf(A, row));
    lead += std::all_of(sums.begin(), sums.end(), [&](double sum) { return std::abs(sum) < bound; }) ? 1 : -1;
  }
  return A.comm().sum(lead) > 0 ? found : Components();
}

}  // namespace iSchur::Details
