// Which unknowns are elliptic.
#pragma once

#include "kernels/Scattered.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// What a sample of the rows says of the unknowns of a cell.
struct PressureSurvey {
  /// Diffusion scores near 1, and upwind transport 0. An unknown need not be elliptic everywhere, as in a gas
  /// cap or in tight rock, and a cycle too many costs far less than one too few.
  static constexpr double leastScore = 0.2;

  /// For each, the share of its diagonal that couples both ways, on average.
  std::vector<double> scores;
  int pressure = 0;           ///< the elliptic one on which most equations depend
  bool isTransposed = false;  ///< the scores are those of the transposed matrix, where they are clearer
  double coupled = 0;         ///< the share of the pressure's diagonal that couples either way
  double tight = 0;   ///< the share of its rows whose couplings both ways nearly make up their diagonal
  double shared = 0;  ///< the share of the rows in which the unknowns act as values of one field
  double weakDiagonals = 0;  ///< the share of the pressure's rows whose diagonal is outweighed by the rest

  std::vector<int> elliptic() const;
};

/// Collective. Looks at about `rows` cells on each rank.
PressureSurvey surveyPressure(const DistributedMatrix& A, Index rows, WeightSide side = WeightSide::Auto);

/// Whether a pressure drives other unknowns, which only move downstream.
bool isLikeReservoir(const PressureSurvey& survey);

/// By the share of a pressure matrix's rows whose diagonal is outweighed. The positive couplings of
/// multipoint schemes make that nearly all, and incomplete factors can then be unstable.
bool hasTwoPointFluxes(double weakDiagonals);

}  // namespace iSchur::Details
