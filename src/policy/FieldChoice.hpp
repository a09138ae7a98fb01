// What one field of a matrix is given, before its own survey.
#pragma once

#include "base/UserData.hpp"
#include "methods/fields/BlockFactorization.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Collective, as is the next.
UserData dataFor(const FieldTask& task, const UserData& whole);

/// From the options and the data of the whole matrix. `stated` are the stated fields that have rows in this
/// one.
Recipe recipeFor(const FieldTask& task, const Options& whole, const UserData& wholeData,
                 const std::vector<int>& stated);

}  // namespace iSchur::Details
