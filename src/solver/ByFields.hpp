#pragma once

#include "policy/FieldSearch.hpp"

namespace iSchur::Details {

/// The method "fields". Unless they have been `found` already, the first compute() looks for them.
MethodPtr makeFields(MatrixPtr A, Options options, UserData data, std::shared_ptr<const FoundFields> found);

}  // namespace iSchur::Details
