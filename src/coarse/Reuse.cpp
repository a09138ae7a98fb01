#include "coarse/Reuse.hpp"

#include <cmath>

#include "kernels/Survey.hpp"

namespace iSchur::Details {
namespace {

class Reused final : public Method {
 public:
  Reused(const MatrixPtr& A, const MethodFactory& inner, ReuseRule rule)
      : A_(A), old_(A->withBlockSize(1)), rule_(std::move(rule)) {
    old_->local().values = A->local().values;
    inner_ = inner(old_);
  }

  void compute() override {
    const int last = std::exchange(applies_, 0);
    if (!isOld_) whenFresh_ = last;
    const bool mayPay = rule_.mayPay(last, whenFresh_);
    isOld_ = std::exchange(isSound_, false) && mayPay && hasCopy_ && rule_.isSmall(measure());
    if (isOld_) {
      findScales();
    } else {
      takeValues(mayPay);
      inner_->compute();
    }
    isSound_ = true;
  }

  void apply(const double* r, double* z) const override {
    ++applies_;
    if (!isOld_) return inner_->apply(r, z);
    scale(r, scaled_.data());
    inner_->apply(scaled_.data(), z);
  }

  void applyTranspose(const double* r, double* z) const override {
    ++applies_;
    inner_->applyTranspose(r, z);
    if (isOld_) scale(z, z);
  }

  bool hasTranspose() const override { return inner_->hasTranspose(); }

  void tally(Tally& tally) const override {
    tally.bytes += static_cast<Global>(old_->haloBytes() + Kernels::bytesOf(copy_, scales_, scaled_));
    inner_->tally(tally);
  }

 private:
  /// Until a copy may pay, the solver reads the matrix in place.
  void takeValues(bool copies) {
    const Array<double>& values = A_->local().values;
    if (copies && !hasCopy_) {
      A_->comm().agree([&] {
        copy_ = Kernels::allocate<double>("iSchur::reuse::copy", values.size());
        scales_ = Kernels::allocate<double>("iSchur::reuse::scales", A_->numRows());
        scaled_ = Kernels::allocate<double>("iSchur::reuse::scaled", A_->numRows());
      });
      old_->local().values = copy_;
      hasCopy_ = true;
    }
    if (hasCopy_) std::copy_n(values.data(), values.size(), copy_.data());
  }

  double scaleOf(Index row) const {
    const Index diagonal = A_->local().find(row, row);
    const double ratio = diagonal < 0 ? 0 : copy_[diagonal] / A_->local().values[diagonal];
    return ratio > 0 && std::isfinite(ratio) ? ratio : 1;
  }

  void findScales() {
    Kernels::forEachSlice("iSchur::reuse::scales", A_->numCells(), [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row) scales_[row] = scaleOf(row);
    });
  }

  Drift measure() const {
    constexpr Index sampled = 2000;
    constexpr double noise = 1e-9;  // of a row sum
    const Kernels::BlockMatrix& A = A_->local();
    const Index count = std::min(A.numRows(), sampled);
    const double weight =
        static_cast<double>(A.numRows()) / std::max(count, 1) / static_cast<double>(A_->cells().globalSize());
    double means[2] = {};
    for (const Index row : Kernels::Scattered(A.numRows(), count)) {
      const double scale = scaleOf(row);
      double change = 0, largest = std::numeric_limits<double>::min(), sum = 0, oldSum = 0;
      for (Index entry = A.begin(row); entry < A.end(row); ++entry) {
        change += std::abs(scale * A.values[entry] - copy_[entry]);
        largest = std::max(largest, std::abs(copy_[entry]));
        sum += scale * A.values[entry];
        oldSum += copy_[entry];
      }
      means[0] += weight * change / largest;
      means[1] += weight * std::log((std::abs(sum) + noise * largest) / (std::abs(oldSum) + noise * largest));
    }
    A_->comm().sumInPlace(means, 2);
    return {means[0], std::abs(means[1])};
  }

  void scale(const double* x, double* y) const {
    Kernels::forEachSlice("iSchur::reuse::scale", A_->numCells(), [&](Index begin, Index end) {
      for (Index row = begin; row < end; ++row) y[row] = scales_[row] * x[row];
    });
  }

  MatrixPtr A_;
  std::shared_ptr<DistributedMatrix> old_;
  ReuseRule rule_;
  MethodPtr inner_;
  Array<double> copy_, scales_, scaled_;
  bool hasCopy_ = false, isOld_ = false, isSound_ = false;
  int whenFresh_ = 0;
  mutable int applies_ = 0;
};

}  // namespace

MethodPtr makeReused(const MatrixPtr& A, const MethodFactory& inner, ReuseRule rule) {
  return std::make_unique<Reused>(A, inner, std::move(rule));
}

}  // namespace iSchur::Details
