#pragma once

#include "kernels/FillPattern.hpp"

namespace iSchur::Kernels {

/// An order in which a device takes the rows of incomplete factors, with the same result as the given one.
///
/// The stages follow one another, a launch each. The teams of a stage are independent. A team takes its steps
/// in turn, and the rows of a step are independent. Backwards, it serves the upper triangle. Without tiles
/// the stages are level sets, of which the small ones are steps of one team.
struct Schedule {
  std::vector<Index> teamsOfStage{0}, stepsOfTeam{0}, rowsOfStep{0};  ///< each has offsets into the next
  std::vector<Index> rows;                                            ///< positions in the interiors

  /// `width` rows of a step keep a team busy.
  Schedule(const FillPattern& pattern, Index numOwn, Index width);

  Index numStages() const { return static_cast<Index>(teamsOfStage.size() - 1); }

  /// The first place in `rows` of a stage, or for numStages() their number.
  Index firstRow(Index stage) const { return rowsOfStep[stepsOfTeam[teamsOfStage[stage]]]; }
};

/// For each own cell, its position in the interiors, or -1.
LargeVector<Index> positionsOf(const Pattern& interiors, Index numOwn);

}  // namespace iSchur::Kernels
