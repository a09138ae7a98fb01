#pragma once

#include "iSchur_Report.hpp"
#include "iSchur_SolveOptions.hpp"

namespace iSchur::Details {

std::string toJson(const Report& report);
std::string toJson(const SolveResult& result);

/// Only the members that mean something after a breakdown as well.
std::string sizesToJson(const Report& report);

}  // namespace iSchur::Details
