#pragma once

#include "fine/Method.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Runs `inner` on a copy of `A` that a maximum-product matching has permuted and scaled, so that large
/// entries lie on its diagonal. The copy has block size 1, and each rank has as many rows of it as of `A`.
/// The matching needs values, so `inner` is called by the first compute().
MethodPtr makeMatched(const MatrixPtr& A, const Options& options, MethodFactory inner);

}  // namespace iSchur::Details
