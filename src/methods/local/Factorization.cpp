#include "methods/local/Factorization.hpp"

namespace iSchur::Details {
namespace {

std::string cellName(Global label) { return "the cell that starts at row " + std::to_string(label); }

}  // namespace

void Factorization::compute(const Kernels::SplitMatrix& A, const Options& options, double relaxation,
                            double* corner, const std::function<Global(Index)>& labelOf) {
  using Kernels::Storage;
  const Storage storage = options.precision == Precision::SingleIfAccurate ? Storage::SingleIfAccurate
                          : options.precision == Precision::Single         ? Storage::SingleIfInRange
                                                                           : Storage::Double;
  const Kernels::FactorStatus status = factor(A, storage, {relaxation, options.safeFactors == Switch::On},
                                              corner, options.halfFactors == Switch::On);
  if (status.firstSingular >= 0 && options.singularPivot == SingularPivot::Error)
    throw singularPivot(labelOf(status.firstSingular));
  if (status.firstNotFinite >= 0)
    throw Breakdown("iSchur: the incomplete factors overflow at " + cellName(labelOf(status.firstNotFinite)) +
                    ". Check the block size, or try the method PBILUM, which is made for such matrices.");
  perturbed_ = status.perturbed;
}

void Factorization::tally(Tally& tally) const {
  tally.storedEntries += static_cast<Global>(storedEntries());
  tally.bytes += static_cast<Global>(valueBytes() + pattern().bytes());
  tally.perturbedPivots += perturbed_;
  tally.singleFactors += static_cast<Global>(isSingle() && storedEntries() > 0);
}

Breakdown singularPivot(Global label) {
  return Breakdown("iSchur: singular pivot in " + cellName(label) +
                   ". Set \"ischur: singular pivot\" to \"perturb\" to go on, or try the method PBILUM.");
}

}  // namespace iSchur::Details
