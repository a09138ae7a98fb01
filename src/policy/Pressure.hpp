// The choices that rest on the values: which unknowns are elliptic, and what follows from that.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// What a sample of the rows says of the unknowns of a cell.
struct PressureSurvey {
  /// For each, the share of its diagonal that couples both ways, on average.
  std::vector<double> scores;
  int pressure = 0;           ///< the elliptic one on which most equations depend
  bool isTransposed = false;  ///< the scores are those of the transposed matrix, where they are clearer
  double coupled = 0;         ///< the share of the pressure's diagonal that couples either way
  double shared = 0;          ///< the share of the rows in which the unknowns act as values of one field
  double weakDiagonals = 0;   ///< the share of the pressure's rows whose diagonal is outweighed by the rest

  std::vector<int> elliptic() const;
};

/// Collective. Looks at about `rows` cells on each rank.
PressureSurvey surveyPressure(const DistributedMatrix& A, Index rows, WeightSide side = WeightSide::Auto);

/// Whether a pressure drives other unknowns, which only move downstream.
bool isLikeReservoir(const PressureSurvey& survey);

/// By the share of a pressure matrix's rows whose diagonal is outweighed. The positive couplings of
/// multipoint schemes make that nearly all, and incomplete factors can then be unstable.
bool hasTwoPointFluxes(double weakDiagonals);

/// Collective. Settles the coarse space, the elliptic unknowns and the cycle, for a recipe whose coarse space
/// may act on pressure. True if the matrix is like a reservoir's, and its pressure has a cycle.
bool choosePressureSpace(Recipe& recipe, const DistributedMatrix& A, const UserData& data);

/// The unknowns that have a cycle, the pressure first; or -1 alone, for all of them together.
std::vector<int> unknownsWithCycles(const Options& options);

/// Whether a cycle that fails may be given up, as it may unless the user has asked for it.
bool isCycleOptional(const Recipe& recipe, const UserData& data);

/// Gives the cycle up.
void dropPressureSpace(Recipe& recipe, const std::string& reason);

/// Collective. Settles the fill and the safety of the fine part, which may lie under the cycle on a
/// reservoir's pressure.
void chooseFinePart(Recipe& recipe, const DistributedMatrix& A, bool underReservoirCycle);

}  // namespace iSchur::Details
