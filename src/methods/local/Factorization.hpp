// The level-based factors under the user's options, on the host or on a device, with their failures as
// errors. Nothing here communicates.
#pragma once

#include "base/Method.hpp"
#include "kernels/DeviceFactors.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// See Kernels::Factors. `split` has the rows of `A` and any foreign ones; its own values may be out of date.
class Factorization {
 public:
  /// Finds the pattern. Tiles need the values of `A`.
  Factorization(MatrixPtr A, const Kernels::SplitMatrix& split, const Kernels::Subdomains& subdomains,
                const Kernels::Levels& levels, Options options);

  /// `labelOf` names a cell of `split`. `corner` lies where the factors do. Throws Breakdown.
  void compute(const Kernels::SplitMatrix& split, double relaxation, Out corner,
               const std::function<Global(Index)>& labelOf);

  void forward(In r, Out z, Out slots) const {
    placed_ ? placed_->forward(r, z, slots) : host_.forward(r, z, slots);
  }
  void backward(Out z, Out foreign) const {
    placed_ ? placed_->backward(z, foreign) : host_.backward(z, foreign);
  }
  void solve(In r, Out z) const { placed_ ? (forward(r, z, {}), backward(z, {})) : host_.solve(r, z); }
  void backwardTranspose(Out z, Out foreign) const {
    placed_ ? placed_->backwardTranspose(z, foreign) : host_.backwardTranspose(z, foreign);
  }
  void forwardTranspose(Out z, In slots) const {
    placed_ ? placed_->forwardTranspose(z, slots) : host_.forwardTranspose(z, slots);
  }

  /// On the host a sweep has read all of a cell before it writes to it, if the cell is one panel.
  bool worksInPlace() const { return !placed_ && A_->blockSize() <= 4; }

  const Kernels::FillPattern& pattern() const { return host_.pattern(); }
  bool isSingle() const { return placed_ ? placed_->isSingle() : host_.isSingle(); }
  void tally(Tally& tally) const;

 private:
  MatrixPtr A_;
  Options options_;
  Kernels::Factors host_;
  std::optional<Kernels::DeviceFactors> placed_;
  Index perturbed_ = 0;
};

/// The error for a singular pivot that the options do not allow, in the cell with this label.
Breakdown singularPivot(Global label);

}  // namespace iSchur::Details
