#pragma once

#include "fine/Method.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// NSSOR, NMILUR or NFF (Kumar, Meerbergen and Roose), as `options.method` says, with `options.subdomains`
/// leaves, which is at least 1 here. `filter` is a vector of `A` for NFF, or null on all ranks for ones.
MethodPtr makeNested(const MatrixPtr& A, const Options& options, const std::vector<double>* filter);

}  // namespace iSchur::Details
