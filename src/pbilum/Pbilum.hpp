#pragma once

#include "fine/Method.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// The multilevel block ILUT with block independent sets, on the scalar entries of `A`.
MethodPtr makePbilum(const MatrixPtr& A, const Options& options);

/// Sets what `options.preset` means for PBILUM's own parameters.
void applyPbilumPreset(Options& options);

}  // namespace iSchur::Details
