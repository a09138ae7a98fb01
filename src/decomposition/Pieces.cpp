#include "decomposition/Pieces.hpp"

#include <numeric>

namespace iSchur::Details {

std::vector<Global> findPieces(const DistributedMatrix& A, std::vector<char> isIn) {
  const Index own = A.numCells();
  isIn.resize(own, 1);
  isIn = A.withGhosts(std::move(isIn));
  std::vector<Index> parents(A.numColumns());
  std::iota(parents.begin(), parents.end(), 0);
  const auto rootOf = [&](Index cell) {
    while (parents[cell] != cell) cell = parents[cell] = parents[parents[cell]];
    return cell;
  };
  const Kernels::Pattern& local = A.local();
  for (Index cell = 0; cell < own; ++cell) {
    for (Index entry = local.begin(cell); entry < local.end(cell) && isIn[cell] != 0; ++entry) {
      if (isIn[local.column(entry)] == 0) continue;
      const Index root = rootOf(cell);
      parents[rootOf(local.column(entry))] = root;
    }
  }

  // Each round takes the lowest number across one more border between ranks.
  std::vector<Global> lowest(parents.size()), pieces(own), ofGhosts(A.ghosts().size());
  for (Index cell = 0; cell < A.numColumns(); ++cell) lowest[cell] = A.globalCell(cell);
  bool hasFallen = false;
  const auto offer = [&](Index cell, Global number) {
    Global& least = lowest[rootOf(cell)];
    hasFallen = hasFallen || number < least;
    least = std::min(least, number);
  };
  for (Index cell = 0; cell < A.numColumns(); ++cell) offer(cell, A.globalCell(cell));
  do {
    hasFallen = false;
    for (Index cell = 0; cell < A.numColumns(); ++cell)
      (cell < own ? pieces[cell] : ofGhosts[cell - own]) = lowest[rootOf(cell)];
    const std::vector<Global> fetched = A.halo().fetchEach(pieces), returned = A.halo().returnEach(ofGhosts);
    for (std::size_t i = 0; i < fetched.size(); ++i) offer(own + static_cast<Index>(i), fetched[i]);
    for (std::size_t i = 0; i < returned.size(); ++i) offer(A.halo().offered()[i], returned[i]);
  } while (A.comm().any(hasFallen));
  return pieces;
}

std::vector<int> keepPiecesWhole(const DistributedMatrix& A) {
  std::vector<int> ranks;
  for (const Global piece : findPieces(A)) ranks.push_back(A.cells().owner(piece));
  return ranks;
}

}  // namespace iSchur::Details
