#pragma once

#include "kernels/Couplings.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A smoother without sweeps for a scalar matrix: `degree` steps of Chebyshev's iteration of the fourth kind
/// (Lottes, 2023), on the exact inverses of small aggregates of `couplings`. Each compute() reads the
/// `columnScales`, if there are any.
MethodPtr makeChebyshev(MatrixPtr A, const Kernels::Couplings& couplings, int degree, In columnScales,
                        Device* device);

}  // namespace iSchur::Details
