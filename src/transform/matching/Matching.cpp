#include "transform/matching/Matching.hpp"

#include <optional>

#include "kernels/Product.hpp"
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
      : blockSize_(A->blockSize()),
        scalar_(A),
        frozen_(options.pbilum.freezePattern),
        rule_(std::move(rule)),
        rowNorm_(rowNorm) {}

  MatrixPtr matrix() const override { return permuted_ ? permuted_->matrix() : nullptr; }

  bool refresh() override {
    scalar_.refresh();
    const bool isNew = !(frozen_ && permuted_) && choose();
    permuted_->refresh();
    scales_.rows = scaleInPlace(*permuted_->matrix(), scales_.columns, rowNorm_);
    return isNew;
  }

  void enter(In r, Out inner, bool transposed) const override {
    transposed ? scaleColumns(r, inner) : permuted_->forward(scales_.rows.data(), r, inner);
  }

  void leave(In inner, Out z, bool transposed) const override {
    transposed ? permuted_->backward(scales_.rows.data(), inner, z) : scaleColumns(inner, z);
  }

  // The policy keeps a coarse space of the user's vectors or weights outside.
  UserData carry(UserData data) const override {
    std::vector<int> ofRow;
    if (data.partition) {
      for (const int subdomain : *data.partition) ofRow.insert(ofRow.end(), blockSize_, subdomain);
      data.partition = std::move(ofRow);
    }
    data.nearNullSpace.clear();
    data.scales = &scales_;
    return data;
  }

  Global rowsLeft() const { return rowsLeft_; }

  std::size_t bytes() const override {
    return scalar_.bytes() + permuted_->bytes() + Kernels::bytesOf(scales_.rows, scales_.columns);
  }

 private:
  /// True if the permutation has changed.
  bool choose() {
    Matching matching = rule_(*scalar_.matrix());
    rowsLeft_ = matching.rowsLeft;
    scales_.columns = std::move(matching.columnScale);
    if (permuted_ && permuted_->has(matching.rows)) return false;
    permuted_.emplace(scalar_.matrix(), matching.rows);
    return true;
  }

  void scaleColumns(In x, Out y) const {
    Kernels::scale(scales_.columns.size(), scales_.columns.data(), x, y);
  }

  int blockSize_;
  ScalarCopy scalar_;
  bool frozen_;
  Rule rule_;
  Norm rowNorm_;
  std::optional<PermutedRows> permuted_;
  Scales scales_;
  Global rowsLeft_ = 0;
};

/// Tells the report of a matching that has met its budget.
class Matched final : public Transformed {
 public:
  Matched(const PermutedAndScaled& matching, std::unique_ptr<Transform> owner, InnerFactory inner)
      : Transformed(std::move(owner), std::move(inner)), matching_(matching) {}

  void tally(Tally& tally) const override {
    if (matching_.rowsLeft() > 0)
      tally.notes.push_back("The matching has met the setup budget, and leaves " +
                            std::to_string(matching_.rowsLeft()) +
                            " of the rows to PBILUM's pivoting. If the solve is slow or fails, raise "
                            "\"ischur: setup budget\" (0 lifts it), or use a direct solver.");
    Transformed::tally(tally);
  }

 private:
  const PermutedAndScaled& matching_;
};

Matching unitColumns(const DistributedMatrix& A) { return {identityMatching(A).rows, unitColumnScale(A)}; }

}  // namespace

MethodPtr makeMatched(const MatrixPtr& A, const Options& options, InnerFactory inner) {
  const auto match = [options](const DistributedMatrix& B) {
    // Only a method that pivots can do with less than the best matching.
    if (options.method != MethodKind::Pbilum) return maximumProductMatching(B);
    const PbilumOptions& own = options.pbilum;
    if (own.asksForFactors()) return maximumProductMatching(B, own.diagonalPreference);
    const double entries = B.comm().sum(static_cast<double>(B.local().numEntries()));
    return maximumProductMatching(B, own.diagonalPreference, own.setupWork(entries));
  };
  auto matching = std::make_unique<PermutedAndScaled>(A, options, match, Norm::Largest);
  const PermutedAndScaled& view = *matching;
  return std::make_unique<Matched>(view, std::move(matching), std::move(inner));
}

MethodPtr makeNormScaled(const MatrixPtr& A, const Options& options, InnerFactory inner) {
  return std::make_unique<Transformed>(
      std::make_unique<PermutedAndScaled>(A, options, unitColumns, Norm::Euclidean), std::move(inner));
}

}  // namespace iSchur::Details
