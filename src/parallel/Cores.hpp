#pragma once

#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// Collective. How many threads this rank can run with a core for each, if the other ranks of its machine do
/// the same: each core that it may use counts by its share among the ranks that may. At least 1.
int shareOfCores(const Communicator& comm);

}  // namespace iSchur::Details
