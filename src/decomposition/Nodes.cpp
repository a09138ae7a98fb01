#include "decomposition/Nodes.hpp"

namespace iSchur::Details {
namespace {

/// Two rows of a node have this many times more columns in common than those of two nodes, and at least this
/// share.
constexpr float closer = 1.15F, leastShared = 0.4F;

/// Chance makes nodes of under this share of the rows.
constexpr double byChance = 0.25;

/// The row of a fixed value has no neighbours to tell its node by. So the rows between two nodes make nodes
/// too, if they can and are few, or as far as they have fixed values.
void fillGap(const Kernels::Pattern& A, Index begin, Index end, int count, std::vector<char>& follows) {
  constexpr Index fewNodes = 8;
  for (Index row = begin, reach = begin + fewNodes * count; row < std::min(reach, end); ++row) {
    if (A.end(row) - A.begin(row) == 1) reach = row + fewNodes * count;
    if ((row - begin) % count != 0) follows[row] = 1;
  }
}

}  // namespace

std::array<std::vector<Index>, mostComponents + 1> findNodes(const DistributedMatrix& A, Index begin,
                                                             Index end) {
  const Kernels::Pattern& local = A.local();
  std::vector<Index> seenIn(A.numColumns(), -2);
  std::vector<float> likeness(end - begin + 1, 0.0F);  // of a row and the one before
  for (Index row = begin; row < end; ++row) {
    Index shared = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry)
      shared += static_cast<Index>(std::exchange(seenIn[local.column(entry)], row) == row - 1);
    if (shared > 0)
      likeness[row - begin] =
          static_cast<float>(shared) / static_cast<float>(std::max(local.end(row) - local.begin(row),
                                                                   local.begin(row) - local.begin(row - 1)));
  }
  std::array<std::vector<Index>, mostComponents + 1> nodes;
  for (int count = 2; count <= mostComponents; ++count) {
    const auto isNode = [&](Index row) {
      if (row < begin || row + count > end) return false;
      const float* own = &likeness[row - begin];
      return *std::min_element(own + 1, own + count) >
             std::max(closer * std::max(own[0], own[count]), leastShared);
    };
    // At a boundary, chance makes single ones.
    for (Index row = begin; row < end; ++row)
      if (isNode(row) && (isNode(row - count) || isNode(row + count))) nodes[count].push_back(row);
  }
  return nodes;
}

std::optional<std::vector<Index>> startsOfNodes(const DistributedMatrix& A) {
  const auto nodes = findNodes(A, 0, A.numCells());
  std::vector<char> follows(A.numCells() + 1, 0);
  Global covered = 0;
  for (int count = 2; count <= mostComponents; ++count) {
    for (const Index first : nodes[count]) std::fill_n(&follows[first + 1], count - 1, 1);
    covered += count * static_cast<Global>(nodes[count].size());
  }
  if (static_cast<double>(A.comm().sum(covered)) <= byChance * static_cast<double>(A.cells().globalSize()))
    return std::nullopt;
  const int usual =
      A.comm().sum(static_cast<Global>(nodes[3].size()) - static_cast<Global>(nodes[2].size())) > 0 ? 3 : 2;
  Index begin = 0;
  for (const Index first : nodes[usual])
    fillGap(A.local(), std::exchange(begin, first + usual), first, usual, follows);
  fillGap(A.local(), begin, A.numCells(), usual, follows);
  return Kernels::itemsWhere("iSchur::nodes::starts", A.numCells() + 1,
                             [&](Index row) { return follows[row] == 0; });
}

}  // namespace iSchur::Details
