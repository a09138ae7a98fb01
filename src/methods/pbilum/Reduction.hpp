#pragma once

#include <optional>

#include "base/Method.hpp"
#include "methods/pbilum/Hierarchy.hpp"
#include "methods/pbilum/Ilut.hpp"
#include "methods/pbilum/SchurSum.hpp"

namespace iSchur::Details::Pbilum {

/// One step of Algorithms 3.1 and 3.3, and through `next_` all later ones. See makeHierarchy for its life.
class Reduction final : public Method {
 public:
  /// Eliminates `candidates` in their order. On the last level they are all rows, and the couplings between
  /// ranks are left out.
  Reduction(const MatrixPtr& A, std::vector<Index> candidates, const Stage& stage);

  void compute() override;
  void apply(In r, Out z) const override;
  void applyTranspose(In r, Out z) const override;
  void tally(Tally& tally) const override;

 private:
  LocalProblem localProblem(const DistributedMatrix& A) const;
  PivotGuard guardFor(const DistributedMatrix& A, const LocalProblem& problem) const;
  void prepareSweeps(const LocalProblem& problem);
  void makeNextLevel(Global rows);
  bool hasOriginalCouplings() const;
  bool iteratesOnSchur() const;
  std::size_t bytes() const;

  void solveReduced(double* x) const;
  void solveReducedTransposed(double* x) const;
  void substituteBack(double* x) const;
  void multiplySchur(const double* y, double* product) const;

  Stage stage_;
  IlutRule rule_;
  std::vector<Index> candidates_;
  ReductionFactors factors_;
  GrowingRows remainder_;              // [E C], for products with the implicit Schur complement
  std::vector<Index> rows_, columns_;  // of the level's matrix, by position
  std::optional<SchurSum> sum_;
  MethodPtr next_;
  LevelReport report_;

  // Kept for a frozen pattern alone.
  MatrixPtr A_;
  std::shared_ptr<DistributedMatrix> schur_;
  std::optional<ReductionFactors> whole_;  // with G and W, where factors_ has E and F

  mutable std::vector<double> work_, saved_, reduced_, productWork_;
};

}  // namespace iSchur::Details::Pbilum
