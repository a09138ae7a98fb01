#include "transform/matching/Matching.hpp"

#include <optional>

#include "transform/matching/MaximumProduct.hpp"
#include "transform/matching/PermutedRows.hpp"
#include "transform/matching/ScalarCopy.hpp"
#include "transform/matching/Scaling.hpp"

namespace iSchur::Details {
namespace {

/// R P A C, in scalar rows.
class PermutedAndScaled final : public Transform {
 public:
  using Rule = std::function<Matching(const DistributedMatrix&)>;

  /// `rule` gives P and C. R gives the rows unit `rowNorm`.
  PermutedAndScaled(const MatrixPtr& A, const Options& options, Rule rule, Norm rowNorm)
      : blockSize_(A->blockSize()), scalar_(A), frozen_(options.pbilum.freezePattern), rule_(std::move(rule)), rowNorm_(rowNorm) {}

  MatrixPtr matrix() const override { return permuted_ ? permuted_->matrix() : nullptr; }

  bool refresh() override {
    scalar_.refresh();
    const bool isNew = !(frozen_ && permuted_) && choose();
    permuted_->refresh();
    scales_.rows = scaleInPlace(*permuted_->matrix(), scales_.columns, rowNorm_);
    return isNew;
  }

  void enter(const double* r, double* inner, bool transposed) const override {
    transposed ? scaleColumns(r, inner) : permuted_->forward(scales_.rows.data(), r, inner);
  }

  void leave(const double* inner, double* z, bool transposed) const override {
    transposed ? permuted_->backward(scales_.rows.data(), inner, z) : scaleColumns(inner, z);
  }

  // The policy keeps a coarse space of the user's vectors or weights outside.
  UserData carry(UserData data) const override {
    std::vector<int> ofRow;
    if (data.partition) {
      for (const int subdomain : *data.partition) ofRow.insert(ofRow.end(), blockSize_, subdomain);
      data.partition = std::move(ofRow);
    }
    data.scales = &scales_;
    return data;
  }

  std::size_t bytes() const override {
    return scalar_.bytes() + permuted_->bytes() + Kernels::bytesOf(scales_.rows, scales_.columns);
  }

 private:
  /// True if the permutation has changed.
  bool choose() {
    Matching matching = rule_(*scalar_.matrix());
    scales_.columns = std::move(matching.columnScale);
    if (permuted_ && permuted_->has(matching.rows)) return false;
    permuted_.emplace(scalar_.matrix(), matching.rows);
    return true;
  }

  void scaleColumns(const double* x, double* y) const {
    for (std::size_t i = 0; i < scales_.columns.size(); ++i) y[i] = scales_.columns[i] * x[i];
  }

  int blockSize_;
  ScalarCopy scalar_;
  bool frozen_;
  Rule rule_;
  Norm rowNorm_;
  std::optional<PermutedRows> permuted_;
  Scales scales_;
};

Matching unitColumns(const DistributedMatrix& A) { return {identityMatching(A).rows, unitColumnScale(A)}; }

}  // namespace

MethodPtr makeMatched(const MatrixPtr& A, const Options& options, InnerFactory inner) {
  const double preference = options.method == MethodKind::Pbilum ? options.pbilum.diagonalPreference : 1;
  const auto match = [preference](const DistributedMatrix& B) {
    return maximumProductMatching(B, preference);
  };
  return std::make_unique<Transformed>(std::make_unique<PermutedAndScaled>(A, options, match, Norm::Largest),
                                       std::move(inner));
}

MethodPtr makeNormScaled(const MatrixPtr& A, const Options& options, InnerFactory inner) {
  return std::make_unique<Transformed>(
      std::make_unique<PermutedAndScaled>(A, options, unitColumns, Norm::Euclidean), std::move(inner));
}

}  // namespace iSchur::Details
