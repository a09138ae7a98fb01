// A solve as a folder; doc/command.md has its format.
#pragma once

#include "base/UserData.hpp"
#include "iSchur_Report.hpp"
#include "krylov/JudgedSolve.hpp"
#include "matrix/CellView.hpp"
#include "parameters/Options.hpp"
#include "saving/Origin.hpp"

namespace iSchur::Details {

constexpr int savedFormat = 1;

struct SavedSolve {
  const CellView& cells;
  int run;  ///< rows that no rank may part
  const GivenValues& settings;
  const UserData& data;
  const Origin& origin;
  const Report* report;     ///< null if the setup has failed
  const double *b, *start;  ///< the second counts under SolveOptions::useInitialGuess
  const SolveOptions& options;
  const TrueSystem& truth;
  const SolveResult& result;

  /// Collective. Returns a sentence on where it is, or why it is not; the path is right on the first rank.
  std::string writeInto(const std::string& parent, int count) const;
};

}  // namespace iSchur::Details
