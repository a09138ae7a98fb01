#pragma once

#include <vector>

namespace iSchur::Details {

/// The rows of a square pattern in Scotch's nested dissection order, the same on every run. Empty if Scotch
/// is not there or fails. Not for two threads at once.
std::vector<int> dissectionOrder(const std::vector<int>& offsets, const std::vector<int>& columns);

}  // namespace iSchur::Details
