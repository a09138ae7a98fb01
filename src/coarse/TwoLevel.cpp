#include "coarse/TwoLevel.hpp"

#include "coarse/CoarseSolvers.hpp"
#include "kernels/Product.hpp"

namespace iSchur::Details {

TwoLevel::TwoLevel(MatrixPtr A, CoarseSpacePtr space, MethodFactory makeSolver, Combine combine)
    : A_(std::move(A)), space_(std::move(space)), makeSolver_(std::move(makeSolver)), combine_(combine) {
  const std::size_t coarse =
      static_cast<std::size_t>(coarseMatrix().numColumns()) * coarseMatrix().blockSize();
  const bool correctsLast = combine == Combine::Deflated || combine == Combine::Balanced;
  restricted_ = Kernels::allocate<double>("iSchur::coarse::restricted", coarse);
  solved_ = Kernels::allocate<double>("iSchur::coarse::solved", coarse);
  residual_ =
      Kernels::allocate<double>("iSchur::coarse::residual", combine == Combine::Additive ? 0 : A_->numRows());
  correction_ = Kernels::allocate<double>("iSchur::coarse::correction", correctsLast ? A_->numRows() : 0);
}

void TwoLevel::compute() {
  space_->compute();
  if (!solver_) solver_ = makeSolver_(space_->matrix());
  solver_->compute();
}

void TwoLevel::addCorrection(const double* r, double* z, bool transposed) const {
  space_->restrict(r, restricted_.data(), transposed);
  solver_->applyAs(restricted_.data(), solved_.data(), transposed);
  space_->prolong(solved_.data(), z, transposed);
}

// (3.14) as z = Z e + M_F (r - A Z e), which needs no product with A.
void TwoLevel::correctFirst(const Method& fine, const double* r, double* z, bool transposed) const {
  space_->restrict(r, restricted_.data(), transposed);
  if (transposed) {
    fine.applyTranspose(r, z);
    space_->subtractProductTranspose(z, restricted_.data());
    solver_->applyTranspose(restricted_.data(), solved_.data());
  } else {
    solver_->apply(restricted_.data(), solved_.data());
    space_->subtractProduct(r, solved_.data(), residual_.data());
    fine.apply(residual_.data(), z);
  }
  space_->prolong(solved_.data(), z, transposed);
}

void TwoLevel::apply(const Method& fine, const double* r, double* z, bool transposed) const {
  const auto mainStep = [&](const double* in, double* out) {
    const bool correctsFirst = combine_ == Combine::Multiplicative || combine_ == Combine::Balanced;
    correctsFirst ? correctFirst(fine, in, out, transposed) : fine.applyAs(in, out, transposed);
  };
  if (combine_ == Combine::Multiplicative || combine_ == Combine::Additive) {
    mainStep(r, z);
    if (combine_ == Combine::Additive) addCorrection(r, z, transposed);
  } else if (!transposed) {
    mainStep(r, z);
    A_->residual(r, z, residual_.data());
    addCorrection(residual_.data(), z, false);
  } else {
    std::fill_n(z, A_->numRows(), 0.0);
    addCorrection(r, z, true);
    A_->residual(r, z, residual_.data(), true);
    mainStep(residual_.data(), correction_.data());
    Kernels::update(A_->numRows(), 1, correction_.data(), 1, z);
  }
}

void TwoLevel::tally(Tally& tally) const {
  Tally space;
  space_->tally(space);
  tally.storedEntries += space.storedEntries;
  tally.bytes += static_cast<Global>(Kernels::bytesOf(residual_, correction_));
  tallyLevel(tally, coarseMatrix(), space.bytes + static_cast<Global>(Kernels::bytesOf(restricted_, solved_)),
             *solver_);
}

}  // namespace iSchur::Details
