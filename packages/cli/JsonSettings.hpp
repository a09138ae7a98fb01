// Parameter files in JSON: an object of our keys, or the file of Flow's --linear-solver.
#pragma once

#include <map>

#include "io/Parameters.hpp"

namespace iSchur::Cli {

bool isJson(const std::string& path, const std::string& text);

/// As IO::forEachSetting(). Flow's "tol", "maxiter" and "restart" go into `solver`, and its "weight_type"
/// says whether it `dropsWeights`.
void forEachJsonSetting(const std::string& text, const IO::TakeSetting& take,
                        std::map<std::string, double>& solver, bool& dropsWeights);

}  // namespace iSchur::Cli
