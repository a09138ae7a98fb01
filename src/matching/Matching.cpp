#include "matching/Matching.hpp"

#include <optional>

#include "matching/Freeze.hpp"
#include "matching/MaximumProduct.hpp"
#include "matching/PermutedRows.hpp"
#include "matching/ScalarCopy.hpp"
#include "matching/Scaling.hpp"

namespace iSchur::Details {
namespace {

/// M = C M' R P, where M' is the inner method for R P A C.
class Transformed final : public Method {
 public:
  using Rule = std::function<Transform(const DistributedMatrix&)>;

  /// `rule` gives P and C. R gives the rows unit `rowNorm`.
  Transformed(const MatrixPtr& A, const Options& options, Rule rule, Norm rowNorm, MethodFactory makeInner)
      : scalar_(A),
        freeze_(options),
        rule_(std::move(rule)),
        rowNorm_(rowNorm),
        makeInner_(std::move(makeInner)),
        work_(A->numRows()) {}

  void compute() override {
    scalar_.refresh();
    if (!freeze_.keepsChoices(inner_ != nullptr)) choose();
    permuted_->refresh();
    scales_.rows = scaleInPlace(*permuted_->matrix(), scales_.columns, rowNorm_);
    if (!inner_) {
      inner_ = makeInner_(permuted_->matrix());
      if (auto* aware = dynamic_cast<ScaleAware*>(inner_.get())) aware->followScales(scales_);
    }
    inner_->compute();
  }

  void apply(const double* r, double* z) const override {
    permuted_->forward(scales_.rows.data(), r, work_.data());
    inner_->apply(work_.data(), z);
    for (std::size_t i = 0; i < work_.size(); ++i) z[i] *= scales_.columns[i];
  }

  void applyTranspose(const double* r, double* z) const override {
    for (std::size_t i = 0; i < work_.size(); ++i) z[i] = scales_.columns[i] * r[i];
    inner_->applyTranspose(z, work_.data());
    permuted_->backward(scales_.rows.data(), work_.data(), z);
  }

  bool hasTranspose() const override { return inner_ && inner_->hasTranspose(); }
  bool varies() const override { return inner_ && inner_->varies(); }

  void tally(Tally& tally) const override {
    if (!inner_) return;
    inner_->tally(tally);
    tally.bytes += static_cast<Global>(scalar_.bytes() + permuted_->bytes() +
                                       Kernels::bytesOf(scales_.rows, scales_.columns, work_));
  }

 private:
  void choose() {
    Transform transform = rule_(*scalar_.matrix());
    scales_.columns = std::move(transform.columnScale);
    if (permuted_ && permuted_->has(transform.rows)) return;
    inner_.reset();
    permuted_.emplace(scalar_.matrix(), transform.rows);
  }

  ScalarCopy scalar_;
  Freeze freeze_;
  Rule rule_;
  Norm rowNorm_;
  MethodFactory makeInner_;
  std::optional<PermutedRows> permuted_;
  MethodPtr inner_;
  Scales scales_;
  mutable std::vector<double> work_;
};

Transform unitColumns(const DistributedMatrix& A) { return {identityTransform(A).rows, unitColumnScale(A)}; }

}  // namespace

MethodPtr makeMatched(const MatrixPtr& A, const Options& options, MethodFactory inner) {
  const double preference = options.method == MethodKind::Pbilum ? options.pbilum.diagonalPreference : 1;
  const auto match = [preference](const DistributedMatrix& B) {
    return maximumProductMatching(B, preference);
  };
  return std::make_unique<Transformed>(A, options, match, Norm::Largest, std::move(inner));
}

MethodPtr makeNormScaled(const MatrixPtr& A, const Options& options, MethodFactory inner) {
  return std::make_unique<Transformed>(A, options, unitColumns, Norm::Euclidean, std::move(inner));
}

}  // namespace iSchur::Details
