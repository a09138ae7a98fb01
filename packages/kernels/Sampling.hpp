// What a sample of its cells says of a matrix.
#pragma once

#include "kernels/BlockMatrix.hpp"
#include "kernels/Scattered.hpp"

namespace iSchur::Kernels {

/// How elliptic an unknown is. Pressure couples both ways and saturations only downstream, so a row of the
/// unknown's pressure matrix scores the sum of min(|a_ij|, |a_ji|) / |a_ii|, at most 1.
struct EllipticScores {
  struct Side {
    double score = 0;
    double equations = 0;      ///< the square of the number of those in which it couples both ways
    double weakDiagonals = 0;  ///< rows whose diagonal is outweighed by the rest
  };
  double rows = 0;     ///< that the sums stand for
  double coupled = 0;  ///< the sum of |a_ij| / |a_ii|, at most 1, whichever way they go
  double tight = 0;    ///< rows whose couplings both ways nearly make up their diagonal
  double shared = 0;   ///< rows that a constant leaves at rest only if it is the same in all unknowns
  Side sides[2];       ///< of the matrix, and of its transpose
};

/// For each unknown, sums over all cells that have neighbours, from a sample of `enough` of them.
std::vector<EllipticScores> sumEllipticScores(const BlockMatrix& A, Index enough);

/// Two entries of a file that differ by less than this share are meant to be the same.
constexpr double rounding = 1e-6;

/// Compares the blocks of `enough` cells with their mirror images on this rank. Returns 1 if there were some
/// and all are the same, 0 if there were none, and -1 if one differs or a diagonal entry is not positive.
int sampleSymmetry(const BlockMatrix& A, Index enough);

/// For each unknown of a cell, the share of a change in it that comes back to it from the neighbours on this
/// rank. Only a pressure gets much back. No scaling changes it, and no order of the neighbours' unknowns.
std::vector<double> roundTrips(const BlockMatrix& A, Index cell);

/// How many rows of a sample a row counts as. Finding its mirror images takes the square of its length, and
/// it says more than a short one.
inline Index weightInSample(const Pattern& A, Index row) {
  return std::clamp((A.end(row) - A.begin(row)) / 8, 1, 8);
}

}  // namespace iSchur::Kernels
