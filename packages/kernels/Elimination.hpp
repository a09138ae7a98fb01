#pragma once

#include "kernels/Factors.hpp"

namespace iSchur::Kernels {

// Floats take values whose squares sum to this much, and the inverse of a scaled pivot up to this size.
constexpr double floatSquares = 1e60, vanishing = 1e25;

/// The arguments of Factors::factor.
struct EliminationTask {
  const SplitMatrix& A;
  const FillPattern& pattern;
  KeptPlans& plans;
  Storage storage;
  Dropping dropping;
  double* corner = nullptr;
};

/// Block IKJ elimination into `values`. Where floats will not do, it stops and sets `firstNotFinite`.
template <class T, class Off>
FactorStatus eliminate(const EliminationTask& task, const FactorValues<T, Off>& values);

}  // namespace iSchur::Kernels
