#pragma once

#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "cli/Source.hpp"
#include "iSchur_SolveOptions.hpp"

namespace iSchur::Cli {

enum class Action { Help, Solve, Apply, Inspect, Tune, Generate, Parameters };

/// A command line, parsed.
struct Request {
  Action action = Action::Help;
  std::string help;                   ///< what Action::Help prints
  Source source;                      ///< under Action::Generate, `rhs` is a file to write
  std::vector<std::string> matrices;  ///< under Action::Tune, in the place of the source's
  std::string out, plot, report;
  std::vector<std::string> parameterFiles;
  std::vector<std::pair<std::string, std::string>> settings;  ///< keys and values; the later one wins
  SolveOptions solve;
  std::set<std::string> givenFlags;  ///< those of the Krylov solver that a flag or a parameter file has set
  bool dropsWeights = false;         ///< a file of Flow's has asked for quasi-IMPES weights
  int repeat = 0, budget = 60;
  bool json = false;
};

/// By its name, in any case of letters.
std::optional<Krylov> krylovNamed(const std::string& name);

/// Throws iSchur::Error for wrong usage.
Request parseArguments(int argc, const char* const* argv);

}  // namespace iSchur::Cli
