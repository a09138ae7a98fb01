#include "kernels/Factors.hpp"

#include "kernels/Elimination.hpp"
#include "kernels/Lanes.hpp"

namespace iSchur::Kernels {

template <class T, class Off>
FactorValues<T, Off>& Factors::storeAs() {
  if (!std::holds_alternative<FactorValues<T, Off>>(values_)) values_ = FactorValues<T, Off>();
  auto& values = std::get<FactorValues<T, Off>>(values_);
  if (values.lower.size() > 0) return values;
  const auto sizeOf = [&](const Pattern& pattern) {
    return pattern.columns.size() * blockSize_ * blockSize_;
  };
  values = {allocatePanels<Off>("iSchur::factors::lower", sizeOf(pattern_.lower)),
            allocatePanels<Off>("iSchur::factors::upper", sizeOf(pattern_.upper)),
            allocatePanels<T>("iSchur::factors::pivots", sizeOf(pattern_.subdomains.interiors)),
            allocatePanels<T>("iSchur::factors::border", sizeOf(pattern_.border)),
            allocate<double>("iSchur::factors::scales", pattern_.subdomains.size())};
  return values;
}

FactorStatus Factors::factor(const SplitMatrix& A, Storage storage, const Dropping& dropping, double* corner,
                             bool halves) {
  numOwn_ = A.own.numRows();
  scratch_.resize(scratchStride() * pattern_.subdomains.size());
  const Spill spill = dropping.compensates       ? Spill::Apart
                      : dropping.relaxation != 0 ? Spill::Together
                                                 : Spill::Nowhere;
  if (!plans_ || plans_->spill != spill) plans_.emplace(pattern_.subdomains, spill);
  EliminationTask task{A, pattern_, *plans_, storage, dropping};
  task.corner = corner;
  if (storage != Storage::Double) {
    // A matrix that needed doubles will mostly need them again, so they are kept while floats are tried.
    auto before = values_;
    const FactorStatus status = halves && blockSize_ > 1 ? eliminate(task, storeAs<float, Half>())
                                                         : eliminate(task, storeAs<float>());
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

std::size_t Factors::valueBytes() const {
  const std::size_t triangles =
      (pattern_.lower.columns.size() + pattern_.upper.columns.size()) * blockSize_ * blockSize_;
  return std::visit(
      [&](const auto& v) {
        return triangles * sizeof v.lower(0) + (storedEntries() - triangles) * sizeof v.border(0);
      },
      values_);
}

}  // namespace iSchur::Kernels
