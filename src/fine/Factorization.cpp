#include "fine/Factorization.hpp"

namespace iSchur::Details {

void Factorization::compute(const Kernels::SplitMatrix& A, const Options& options, double relaxation,
                            double* corner, const std::function<Global(Index)>& labelOf) {
  using Kernels::Storage;
  const Storage storage = options.precision == Precision::Auto     ? Storage::SingleIfAccurate
                          : options.precision == Precision::Single ? Storage::SingleIfInRange
                                                                   : Storage::Double;
  const Kernels::FactorStatus status = factor(A, storage, relaxation, corner);
  const auto name = [&](Index cell) {
    return "the cell that starts at row " + std::to_string(labelOf(cell));
  };
  if (status.firstSingular >= 0 && options.singularPivot == SingularPivot::Error)
    throw singularPivot(name(status.firstSingular));
  if (status.firstNotFinite >= 0)
    throw Breakdown("iSchur: the incomplete factors overflow at " + name(status.firstNotFinite) +
                    ". Check the block size, or try the method PBILUM, which is made for such matrices.");
  perturbed_ = status.perturbed;
}

void Factorization::tally(Tally& tally) const {
  tally.storedEntries += static_cast<Global>(storedEntries());
  tally.bytes += static_cast<Global>(valueBytes() + pattern().bytes());
  tally.perturbedPivots += perturbed_;
  tally.singleFactors += static_cast<Global>(isSingle() && storedEntries() > 0);
}

Breakdown singularPivot(const std::string& where) {
  return Breakdown("iSchur: singular pivot in " + where +
                   ". Set \"ischur: singular pivot\" to \"perturb\" to go on, or try the method PBILUM.");
}

}  // namespace iSchur::Details
