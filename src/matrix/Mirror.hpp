#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// The entry (column, row) of another rank, seen from this rank's row.
struct MirrorImage {
  Global row, column;
  double value;
  bool operator<(const MirrorImage& other) const {
    return std::pair(row, column) < std::pair(other.row, other.column);
  }
};

/// Collective. The images of other ranks' entries in this rank's columns, ascending. Their owners supply
/// valueOf(entry).
std::vector<MirrorImage> fetchMirrorImages(const DistributedMatrix& A,
                                           const std::function<double(Index)>& valueOf);

/// Collective. For each entry (i, j) of a scalar matrix, (1 - share) a_ij + share a_ji. Where (j, i) is not
/// stored, it counts as zero.
Array<double> mixWithMirror(const DistributedMatrix& A, double share);

}  // namespace iSchur::Details
