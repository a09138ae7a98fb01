#pragma once

#include "kernels/Factors.hpp"

namespace iSchur::Kernels {

/// The arguments of Factors::factor.
struct EliminationTask {
  const SplitMatrix& A;
  const FillPattern& pattern;
  Storage storage;
  Dropping dropping;
  double* corner = nullptr;
};

/// Block IKJ elimination into `values`. Where floats will not do, it stops and sets `firstNotFinite`.
template <class T, class Off>
FactorStatus eliminate(const EliminationTask& task, const FactorValues<T, Off>& values);

}  // namespace iSchur::Kernels
