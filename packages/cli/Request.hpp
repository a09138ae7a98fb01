#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/Source.hpp"
#include "iSchur_SolveOptions.hpp"

namespace iSchur::Cli {

enum class Action { Help, Solve, Apply, Inspect, Generate, Parameters };

/// A command line, parsed.
struct Request {
  Action action = Action::Help;
  std::string help;  ///< what Action::Help prints
  Source source;     ///< under Action::Generate, `rhs` is a file to write
  std::string out, plot;
  std::vector<std::string> parameterFiles;
  std::vector<std::pair<std::string, std::string>> settings;  ///< keys and values; the later one wins
  SolveOptions solve;
  int repeat = 0;
  bool json = false;
};

/// Throws iSchur::Error for wrong usage.
Request parseArguments(int argc, const char* const* argv);

}  // namespace iSchur::Cli
