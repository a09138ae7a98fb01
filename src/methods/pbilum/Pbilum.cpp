#include "methods/pbilum/Pbilum.hpp"

#include <limits>

#include "methods/pbilum/LocalProblem.hpp"
#include "methods/pbilum/Tightening.hpp"
#include "transform/matching/Matching.hpp"
#include "transform/matching/ScalarCopy.hpp"

namespace iSchur::Details {
namespace {

/// Of the rows that are not empty, over all ranks; 1 if there are none.
double smallestRowNorm(const DistributedMatrix& A) {
  constexpr double none = std::numeric_limits<double>::max();
  double smallest = none;
  for (Index row = 0; row < A.numCells(); ++row)
    if (const double norm = Pbilum::meanMagnitude(A.local(), row); norm > 0)
      smallest = std::min(smallest, norm);
  smallest = -A.comm().max(-smallest);
  return smallest < none ? smallest : 1;
}

/// Gives a hierarchy, which is built from values, the life of a Method.
class MultilevelIlut final : public Method {
 public:
  MultilevelIlut(const MatrixPtr& A, const Options& options, const Scales* scales)
      : scalar_(A), options_(options), scales_(scales) {}

  void compute() override {
    scalar_.refresh();
    smallestNorm_ = smallestRowNorm(*scalar_.matrix());
    if (options_.pbilum.freezePattern && hierarchy_) return hierarchy_->compute();
    hierarchy_.reset();
    Pbilum::TriedHierarchy tried = Pbilum::makeTriedHierarchy(scalar_.matrix(), firstStage(), scales_);
    hierarchy_ = std::move(tried.hierarchy);
    note_ = std::move(tried.note);
  }

  void apply(In r, Out z) const override { hierarchy_->apply(r, z); }
  void applyTranspose(In r, Out z) const override {
    if (varies()) throw Error("iSchur: PBILUM has no transpose apply while it holds an inner iteration.");
    hierarchy_->applyTranspose(r, z);
  }
  bool hasTranspose() const override { return !varies(); }
  bool varies() const override { return options_.pbilum.iterates(); }

  void tally(Tally& tally) const override {
    if (hierarchy_) hierarchy_->tally(tally);
    if (hierarchy_ && !note_.empty()) tally.notes.push_back(note_);
    tally.bytes += static_cast<Global>(scalar_.bytes());
  }

 private:
  Pbilum::Stage firstStage() const {
    constexpr Global fitsAnyRank = 20000;
    const Distribution& rows = scalar_.matrix()->cells();
    Pbilum::Stage stage;
    stage.options = options_.pbilum;
    stage.refuseSingular = options_.singularPivot == SingularPivot::Error;
    stage.smallestNorm = &smallestNorm_;
    stage.bytesLeft = memoryBudget(options_).bytes();
    stage.rowsPerRank = std::max(fitsAnyRank, rows.globalSize() / std::max(rows.activeRanks(), 1));
    return stage;
  }

  ScalarCopy scalar_;
  Options options_;
  const Scales* scales_;
  double smallestNorm_ = 1;
  MethodPtr hierarchy_;
  std::string note_;
};

}  // namespace

MethodPtr makePbilum(const MatrixPtr& A, const Options& options, const Scales* scales) {
  if (options.pbilum.scaling != NormScaling::On) return std::make_unique<MultilevelIlut>(A, options, scales);
  return makeNormScaled(A, options, [options](const Transform& scaled) {
    return std::make_unique<MultilevelIlut>(scaled.matrix(), options, scaled.carry({}).scales);
  });
}

}  // namespace iSchur::Details
