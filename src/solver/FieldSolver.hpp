#pragma once

#include "base/UserData.hpp"
#include "methods/fields/BlockFactorization.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Collective. The automatic choice again, for one field of a matrix that has these options and data.
MethodPtr makeFieldSolver(const FieldTask& task, const Options& options, const UserData& data);

}  // namespace iSchur::Details
