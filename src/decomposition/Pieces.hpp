#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Collective. The connected pieces of the pattern, in which an entry joins its cells both ways. Each local
/// cell gets the lowest global cell of its piece. Cells that `isIn` leaves out join nothing; if it is empty,
/// all are in.
std::vector<Global> findPieces(const DistributedMatrix& A, std::vector<char> isIn = {});

/// Collective. A rank for each local cell, such that no entry joins two ranks.
std::vector<int> keepPiecesWhole(const DistributedMatrix& A);

}  // namespace iSchur::Details
