#pragma once

#include <map>
#include <string>

namespace iSchur::Details::Flow {

/// The object "preconditioner" of Flow's JSON file.
struct Settings {
  /// Throws std::invalid_argument for a key or a value that it does not know. The library judges
  /// `parameters`.
  explicit Settings(const std::string& json);

  bool probeWells = true;
  bool trueImpes = false;
  bool mayBeTrueImpes = false;  ///< where the other settings have a use for the weights
  bool verbose = false;
  std::map<std::string, std::string> parameters;  ///< by their keys, "ischur: " included
};

}  // namespace iSchur::Details::Flow
