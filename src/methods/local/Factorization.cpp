#include "methods/local/Factorization.hpp"

#include "kernels/Tiles.hpp"

namespace iSchur::Details {
namespace {

std::string cellName(Global label) { return "the cell that starts at row " + std::to_string(label); }

/// A tile's border cuts the lines along which factors would solve. Where a cycle smooths for itself that
/// costs little, and small tiles leave a team few steps.
int passesForTiles(const Options& options) { return options.cycle.topSmoother == Switch::On ? 4 : 7; }

}  // namespace

Factorization::Factorization(MatrixPtr A, const Kernels::SplitMatrix& split,
                             const Kernels::Subdomains& subdomains, const Kernels::Levels& levels,
                             Options options)
    : A_(std::move(A)), options_(std::move(options)) {
  const Kernels::Subdomains ordered =
      options_.order == Order::Tiles
          ? Kernels::inColouredTiles(A_->local(), subdomains, passesForTiles(options_), levels.interior)
          : subdomains;
  host_ = {Kernels::findFill(split, ordered, levels, memoryBudget(options_)), A_->blockSize()};
  if (Device* device = deviceOf(options_)) placed_.emplace(*device, host_.pattern(), split);
}

void Factorization::compute(const Kernels::SplitMatrix& split, double relaxation, Out corner,
                            const std::function<Global(Index)>& labelOf) {
  using Kernels::Storage;
  const Storage storage = options_.precision == Precision::SingleIfAccurate ? Storage::SingleIfAccurate
                          : options_.precision == Precision::Single         ? Storage::SingleIfInRange
                                                                            : Storage::Double;
  const Kernels::Dropping dropping{relaxation, options_.safeFactors == Switch::On};
  perturbed_ = 0;
  if (placed_ && placed_->factor(A_->on(deviceOf(options_)), split, storage, dropping, corner)) return;
  Kernels::SplitMatrix present = split;
  present.own = A_->local();
  const Work staged("iSchur::factors::corner",
                    placed_ ? pattern().corner.columns.size() * A_->blockSize() * A_->blockSize() : 0);
  const Kernels::FactorStatus status =
      host_.factor(present, placed_ ? Storage::Double : storage, dropping,
                   placed_ ? staged.on(nullptr) : corner, options_.halfFactors == Switch::On);
  if (status.firstSingular >= 0 && options_.singularPivot == SingularPivot::Error)
    throw singularPivot(labelOf(status.firstSingular));
  if (status.firstNotFinite >= 0)
    throw Breakdown("iSchur: the incomplete factors overflow at " + cellName(labelOf(status.firstNotFinite)) +
                    ". Check the block size, or try the method PBILUM, which is made for such matrices.");
  perturbed_ = status.perturbed;
  if (!placed_) return;
  Kernels::copy(staged.size(), staged.on(nullptr), corner);
  placed_->take(host_);
  host_ = {host_.pattern(), A_->blockSize()};
}

void Factorization::tally(Tally& tally) const {
  tally.storedEntries += static_cast<Global>(host_.storedEntries());
  tally.bytes += static_cast<Global>((placed_ ? placed_->bytes() : host_.valueBytes()) + host_.planBytes() +
                                     pattern().bytes());
  tally.perturbedPivots += perturbed_;
  tally.singleFactors += static_cast<Global>(isSingle() && host_.storedEntries() > 0);
}

Breakdown singularPivot(Global label) {
  return Breakdown("iSchur: singular pivot in " + cellName(label) +
                   ". Set \"ischur: singular pivot\" to \"perturb\" to go on, or try the method PBILUM.");
}

}  // namespace iSchur::Details
