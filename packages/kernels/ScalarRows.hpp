#pragma once

#include "kernels/Elimination.hpp"

namespace iSchur::Kernels {

/// Eliminates the scalar pivot rows from `first` on, until `end` or one that has something special about it,
/// which is returned. A row lies in `dense`, which has a value for each cell and comes as zeros, and what
/// falls outside its pattern is never read. Most of such a row's updates are kept, so a plan would gain
/// little.
template <class T>
Index eliminatePlainRows(const EliminationTask& task, const FactorValues<T>& values, const Index* pivotRowOf,
                         double* dense, double scale, Index first, Index end);

}  // namespace iSchur::Kernels
