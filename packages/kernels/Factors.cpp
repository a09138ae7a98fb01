#include "kernels/Factors.hpp"

#include "kernels/Elimination.hpp"
#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {

template <class T>
FactorValues<T>& Factors::storeAs() {
  if (!std::holds_alternative<FactorValues<T>>(values_)) values_ = FactorValues<T>();
  auto& values = std::get<FactorValues<T>>(values_);
  if (values.lower.size() > 0) return values;
  const auto blocks = [&](const char* label, const Pattern& pattern) {
    return allocatePanels<T>(label, pattern.columns.size() * blockSize_ * blockSize_);
  };
  values = {blocks("iSchur::factors::lower", pattern_.lower),
            blocks("iSchur::factors::upper", pattern_.upper),
            blocks("iSchur::factors::pivots", pattern_.subdomains.interiors),
            blocks("iSchur::factors::border", pattern_.border),
            allocate<double>("iSchur::factors::scales", pattern_.subdomains.size())};
  return values;
}

FactorStatus Factors::factor(const SplitMatrix& A, Storage storage, const Dropping& dropping,
                             double* corner) {
  numOwn_ = A.own.numRows();
  scratch_.resize(blockSize_);
  EliminationTask task{A, pattern_, storage, dropping};
  task.corner = corner;
  if (storage != Storage::Double) {
    // A matrix that needed doubles will mostly need them again, so they are kept while floats are tried.
    auto before = values_;
    const FactorStatus status = eliminate(task, storeAs<float>());
    if (status.firstNotFinite < 0) return status;
    values_ = std::move(before);
  }
  return eliminate(task, storeAs<double>());
}

std::size_t Factors::storedEntries() const {
  const std::size_t blocks = pattern_.lower.columns.size() + pattern_.upper.columns.size() +
                             pattern_.border.columns.size() + pattern_.subdomains.interiors.columns.size();
  return blocks * blockSize_ * blockSize_;
}

}  // namespace iSchur::Kernels
