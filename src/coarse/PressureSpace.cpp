#include <utility>

#include "coarse/CoarseSpace.hpp"
#include "kernels/Pressure.hpp"
#include "kernels/Product.hpp"
#include "transform/matching/ScalarCopy.hpp"

namespace iSchur::Details {
namespace {

class PressureSpace : public CoarseSpace {
 public:
  PressureSpace(const MatrixPtr& A, PressureSettings settings)
      : A_(A),
        pressure_(A->withBlockSize(1)),
        operators_(A->local(), settings.index, settings.weighsUnknowns ? A->numColumns() : A->numCells()),
        settings_(std::move(settings)) {}

  MatrixPtr matrix() const override { return pressure_; }

  void compute() override {
    const std::vector<double> given = settings_.weights ? settings_.weights() : std::vector<double>();
    double *weights = operators_.weights(), *values = pressure_->local().values.data();
    std::copy(given.begin(), given.end(), weights);
    if (storesProduct())
      return A_->comm().agree(
          [&] { operators_.compute(A_->local(), !settings_.weights, settings_.mayUseFloats, values); });
    if (!settings_.weights) operators_.findWeights(A_->local(), settings_.weighsUnknowns);
    if (settings_.weighsUnknowns) A_->halo().fetch(weights, weights + A_->numRows());
    operators_.computeMatrix(A_->local(), settings_.weighsUnknowns, values);
  }

  void restrict(In r, Out coarse, bool transposed) const override {
    transposed != settings_.weighsUnknowns ? operators_.restrictTranspose(r, coarse)
                                           : operators_.restrict(r, coarse);
  }

  void prolong(In e, Out z, bool transposed) const override {
    transposed != settings_.weighsUnknowns ? operators_.prolongTranspose(e, z) : operators_.prolong(e, z);
  }

  bool storesProduct() const override { return settings_.storesProduct && !settings_.weighsUnknowns; }

  void subtractProduct(In r, Out e, Out out) const override {
    pressure_->halo().fetch(e, e + A_->numCells());
    operators_.subtractProduct(r, e, out);
  }

  void subtractProductTranspose(In z, Out coarse) const override {
    Kernels::fill(A_->ghosts().size(), 0, coarse + A_->numCells());
    operators_.subtractProductTranspose(z, coarse);
    pressure_->halo().accumulate(coarse + A_->numCells(), coarse);
  }

  LinearMap roughProduct() override {
    if (!storesProduct()) return {};
    bool inFloats = false;
    A_->comm().agree([&] { inFloats = operators_.keepAllColumns(A_->local()); });
    return [this, inFloats](const double* x, double* y) {
      if (!inFloats) return A_->multiply(x, y);
      A_->multiply(x, y, [&](const Array<Index>& boundary) { operators_.multiplyInner(boundary, x, y); });
    };
  }

  void tally(Tally& tally) const override {
    const auto& values = pressure_->local().values;
    tally.storedEntries += static_cast<Global>(operators_.storedEntries() + values.size());
    tally.bytes +=
        static_cast<Global>(operators_.bytes() + Kernels::bytesOf(values) + pressure_->haloBytes());
  }

 private:
  MatrixPtr A_;
  std::shared_ptr<DistributedMatrix> pressure_;
  Kernels::PressureOperators operators_;
  PressureSettings settings_;
};

class WholeSpace : public CoarseSpace {
 public:
  WholeSpace(const MatrixPtr& A, bool keeps) : rows_(A), size_(A->numRows()), keeps_(keeps) {}

  MatrixPtr matrix() const override { return rows_.matrix(); }
  bool isWhole() const override { return true; }
  void compute() override { rows_.refresh(); }
  void finishCompute() override {
    if (!keeps_) rows_.release();
  }
  void restrict(In r, Out coarse, bool /*transposed*/) const override {
    Kernels::update(size_, 1, r, 0, coarse);
  }
  void prolong(In e, Out z, bool /*transposed*/) const override { Kernels::update(size_, 1, e, 1, z); }
  void tally(Tally& tally) const override { tally.bytes += static_cast<Global>(rows_.bytes()); }

 private:
  ScalarCopy rows_;
  std::size_t size_;
  bool keeps_;
};

}  // namespace

CoarseSpacePtr makePressureSpace(const MatrixPtr& A, PressureSettings settings) {
  return std::make_unique<PressureSpace>(A, std::move(settings));
}

CoarseSpacePtr makeWholeSpace(const MatrixPtr& A, bool keepReading) {
  return std::make_unique<WholeSpace>(A, keepReading);
}

}  // namespace iSchur::Details
