#include "methods/pbilum/InnerIteration.hpp"

namespace iSchur::Details::Pbilum {
namespace {

class InnerIteration final : public Method {
 public:
  InnerIteration(const Distribution& rows, LinearMap matrix, MethodPtr inner, double tolerance, int steps,
                 MatrixPtr stored)
      : inner_(std::move(inner)),
        stored_(std::move(stored)),
        solver_({rows.comm(), static_cast<std::size_t>(rows.localSize()), std::move(matrix),
                 [this](In r, Out z) { inner_->apply(r, z); }, true}),
        tolerance_(tolerance),
        steps_(steps) {}

  void compute() override { inner_->compute(); }
  void apply(In r, Out z) const override { solver_.approximate(r, z, tolerance_, steps_); }
  bool varies() const override { return true; }

  void tally(Tally& tally) const override {
    inner_->tally(tally);
    tally.bytes += static_cast<Global>(solver_.bytes());
    if (!stored_) return;
    tally.storedEntries += stored_->local().numEntries();
    tally.bytes += static_cast<Global>(stored_->bytes());
  }

 private:
  MethodPtr inner_;
  MatrixPtr stored_;
  mutable KrylovSolver solver_;
  double tolerance_;
  int steps_;
};

}  // namespace

MethodPtr makeInnerIteration(const Distribution& rows, LinearMap matrix, MethodPtr inner, double tolerance,
                             int steps, MatrixPtr stored) {
  return std::make_unique<InnerIteration>(rows, std::move(matrix), std::move(inner), tolerance, steps,
                                          std::move(stored));
}

}  // namespace iSchur::Details::Pbilum
