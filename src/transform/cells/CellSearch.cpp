#include "transform/cells/CellSearch.hpp"

#include <cmath>
#include <tuple>

#include "kernels/Scattered.hpp"
#include "parallel/Shuffle.hpp"
#include "transform/cells/Regularity.hpp"
#include "transform/matching/MaximumProduct.hpp"
#include "transform/matching/PermutedRows.hpp"

namespace iSchur::Details {
namespace {

/// Flow against the pressure gradient, as under gravity, can leave a few of a pair's neighbours outside.
constexpr double nearlyAll = 0.9;

/// A constraint on a whole field would cover every cell.
constexpr std::size_t hubNeighbours = 1000;

/// Enough rows to tell whether one entry in fifty lacks its mirror image.
constexpr Index sampledRows = 2000;

/// With stored zeros, the pattern is that of whole blocks, and pairs each row with the column of its number.
bool pairsInPlace(const DistributedMatrix& A) {
  const Kernels::Pattern& local = A.local();
  Global counts[2] = {};  // of a sample of the entries: all, and those without a mirror image
  for (const Index row : Kernels::Scattered(A.numCells(), sampledRows)) {
    const bool lacksDiagonal = local.find(row, row) < 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      if (!local.hasShortRow(local.column(entry))) continue;
      ++counts[0];
      counts[1] += static_cast<Global>(lacksDiagonal || local.mirrorOf(row, local.column(entry)) < 0);
    }
  }
  A.comm().sumInPlace(counts, 2);
  return 50 * counts[1] < counts[0];
}

bool outranks(const Neighbourhoods& around, Index w, Index v) {
  return around.size(w) < hubNeighbours &&
         std::pair(around.size(w), -around.global(w)) > std::pair(around.size(v), -around.global(v));
}

bool areTwins(const Neighbourhoods& around, Index v, Index w) {
  return around.size(v) == around.size(w) && around.overlap(v, w) == around.size(v);
}

/// For each vertex, those with the same neighbourhood, itself included.
std::vector<char> countTwins(const Neighbourhoods& around, Index vertices) {
  std::vector<char> counts(vertices, 1);
  for (Index v = 0; v < vertices; ++v)
    around.forEachNeighbour(v, [&](Index w) {
      if (counts[v] < 100 && areTwins(around, v, w)) ++counts[v];
    });
  return around.withForeign(std::move(counts));
}

/// Of whole blocks: no neighbour's neighbourhood covers v's, unless both are whole cells.
bool leadsTwins(const Neighbourhoods& around, const std::vector<char>& twins, Index v) {
  bool covered = false;
  around.forEachNeighbour(v, [&](Index w) {
    const bool areCells = twins[w] > 1 && twins[v] >= twins[w] && around.size(w) > around.size(v);
    covered = covered || (!areCells && outranks(around, w, v) && around.overlap(v, w) == around.size(v));
  });
  return !covered;
}

/// No neighbour's neighbourhood covers v's, but for those in it that hang on v alone: an equation of a
/// missing phase may touch one saturation, and not the pressure.
bool isAnchor(const Neighbourhoods& around, Index v) {
  std::size_t dependents = 0;
  around.forEachNeighbour(v, [&](Index w) { dependents += static_cast<std::size_t>(around.size(w) == 2); });
  bool covered = false;
  around.forEachNeighbour(v, [&](Index w) {
    covered = covered || (outranks(around, w, v) && static_cast<double>(around.overlap(v, w) + dependents) >=
                                                        nearlyAll * static_cast<double>(around.size(v)));
  });
  return !covered;
}

/// The anchor that covers most of v's neighbourhood, if half of it, with that overlap. Between two that cover
/// alike, a cell's own unknowns and equations have the larger coefficients.
std::pair<Global, std::size_t> findHome(const Neighbourhoods& around, const std::vector<char>& anchors,
                                        Index v) {
  std::tuple<std::size_t, bool, float, float> best{(around.size(v) + 1) / 2, false, -1, -1};
  Global home = around.global(v);
  around.forEachNeighbour(v, [&](Index w) {
    if (anchors[w] == 0 || around.size(w) >= hubNeighbours) return;
    const std::size_t overlap = around.overlap(v, w);
    if (overlap < std::get<0>(best)) return;
    const auto [out, in] = around.couplings(v, w);
    const std::tuple claim(overlap, overlap == around.size(w), out, in);
    if (claim <= best) return;
    best = claim;
    home = around.global(w);
  });
  return {home, std::get<0>(best)};
}

/// A vertex with one neighbour goes where that goes.
void followOnlyNeighbours(const Neighbourhoods& around, std::vector<Member>& members) {
  const std::vector<Member> all = around.withForeign(members);
  for (Index v = 0; v < static_cast<Index>(members.size()); ++v) {
    if (around.size(v) != 2) continue;
    around.forEachNeighbour(v, [&](Index w) {
      if (around.size(w) == 2) return;
      members[v].cell = all[w].cell;
      members[v].fit = all[w].fit;
    });
  }
}

/// A matching may pair an unknown with a neighbour's equation. Where nearly all rows turn out to be in the
/// cell of the column with their number, the rest are taken to be so too.
void preferOwnRows(const DistributedMatrix& A, std::vector<Global> rows, std::vector<Member>& members) {
  sortUnique(rows);
  const auto cells = Plan(A.cells(), rows, 0).fetchEachOf([&](Index v) { return members[v].cell; });
  Global strays = 0;
  for (const Member& member : members)
    strays += static_cast<Global>(cells[positionIn(rows, member.row)] != member.cell);
  if (20 * A.comm().sum(strays) < A.cells().globalSize())
    for (Member& member : members) member.row = member.column;
}

/// One for each local column.
std::vector<Member> findMembers(const MatrixPtr& A) {
  const bool inPlace = pairsInPlace(*A);
  const std::vector<Global> rows = (inPlace ? identityMatching(*A) : maximumProductMatching(*A)).rows;
  PermutedRows paired(A, rows);
  paired.refresh();
  const Neighbourhoods around(*paired.matrix());
  std::vector<char> anchors(A->numCells());
  const std::vector<char> twins = inPlace ? countTwins(around, A->numCells()) : std::vector<char>();
  for (Index v = 0; v < A->numCells(); ++v)
    anchors[v] = static_cast<char>(inPlace ? leadsTwins(around, twins, v) : isAnchor(around, v));
  anchors = around.withForeign(std::move(anchors));

  std::vector<Member> members(A->numCells());
  for (Index v = 0; v < A->numCells(); ++v) {
    Member& member = members[v] = {around.global(v), rows[v], around.global(v), 0, HUGE_VALF};
    if (anchors[v] != 0) continue;
    const auto [home, overlap] = findHome(around, anchors, v);
    member.cell = home;
    member.fit = static_cast<float>(overlap);
  }
  followOnlyNeighbours(around, members);
  if (followRegularLayout(A->comm(), around, members)) preferOwnRows(*A, rows, members);
  return members;
}

/// The local rows that have an entry off the diagonal, or whose column has one.
std::vector<Index> findCoupled(const DistributedMatrix& A) {
  const Kernels::Pattern& local = A.local();
  std::vector<double> marks(A.numColumns(), 0.0);
  for (Index row = 0; row < A.numCells(); ++row)
    for (Index entry = local.begin(row); entry < local.end(row); ++entry)
      if (local.column(entry) != row) marks[row] = marks[local.column(entry)] = 1;
  A.halo().accumulate(marks.data() + A.numCells(), marks.data());
  std::vector<Index> rows;
  for (Index row = 0; row < A.numCells(); ++row)
    if (marks[row] > 0) rows.push_back(row);
  return rows;
}

/// The matrix of some ascending local rows, which couple to none but those kept here and on other ranks.
MatrixPtr restrictTo(const MatrixPtr& A, const std::vector<Index>& kept) {
  const Distribution rows(A->comm(), static_cast<Global>(kept.size()));
  if (rows.globalSize() == A->cells().globalSize()) return A;
  std::vector<Global> numbers(A->numCells()), columns;
  for (std::size_t i = 0; i < kept.size(); ++i) numbers[kept[i]] = rows.first() + static_cast<Global>(i);
  numbers = A->withGhosts(std::move(numbers));
  const Kernels::BlockMatrix& local = A->local();
  std::vector<Index> offsets{0};
  for (const Index row : kept) {
    for (Index entry = local.begin(row); entry < local.end(row); ++entry)
      columns.push_back(numbers[local.column(entry)]);
    offsets.push_back(static_cast<Index>(columns.size()));
  }
  const auto part = DistributedMatrix::fromGlobalColumns(rows, 1, offsets, columns);
  double* next = part->local().values.data();
  for (const Index row : kept)
    next = std::copy(local.values.data() + local.begin(row), local.values.data() + local.end(row), next);
  return part;
}

}  // namespace

CellTable searchCells(const MatrixPtr& A, const std::vector<int>& kinds) {
  const std::vector<Index> kept = findCoupled(*A);
  const MatrixPtr coupled = restrictTo(A, kept);
  std::vector<Member> members = findMembers(coupled);
  for (std::size_t i = 0; i < kept.size() && !kinds.empty(); ++i) members[i].kind = kinds[kept[i]];
  CellTable table = gatherCells(coupled->cells(), members, false);
  if (coupled == A) return table;

  std::vector<Global> origins(kept.begin(), kept.end());
  for (Global& origin : origins) origin += A->cells().first();
  for (const auto field : {&Member::row, &Member::column}) {
    const auto numbers = Shuffle(coupled->cells(), table.each(field), 0).forwardEach(origins, Global{-1});
    for (std::size_t k = 0; k < numbers.size(); ++k) table.members[k].*field = numbers[k];
  }
  for (Index row = 0; row < A->numCells(); ++row)
    if (!std::binary_search(kept.begin(), kept.end(), row))
      table.members.push_back({-1, A->globalCell(row), A->globalCell(row)});
  table.members.resize((table.members.size() + table.size - 1) / table.size * table.size);
  return table;
}

}  // namespace iSchur::Details
