#pragma once

#include "fine/Method.hpp"
#include "matrix/Redistribution.hpp"

namespace iSchur::Details {

/// A method that works on a copy of the matrix, whose cells have moved to other ranks.
class Moved : public Method {
 public:
  /// `ranks` names one for each local cell. The copy has its values when `make` is called.
  Moved(const MatrixPtr& A, const std::vector<int>& ranks,
        const std::function<MethodPtr(const Redistribution&)>& make)
      : move_(A, ranks), r_(matrix().numRows()), z_(r_.size()) {
    move_.refresh();
    inner_ = make(move_);
  }

  const DistributedMatrix& matrix() const { return *move_.matrix(); }

  void compute() override {
    move_.refresh();
    inner_->compute();
  }

  void apply(const double* r, double* z) const override { run(r, z, false); }
  void applyTranspose(const double* r, double* z) const override { run(r, z, true); }
  bool hasTranspose() const override { return inner_->hasTranspose(); }
  bool varies() const override { return inner_->varies(); }

  void tally(Tally& tally) const override {
    tally.bytes += static_cast<Global>(move_.bytes() + Kernels::bytesOf(r_, z_));
    inner_->tally(tally);
  }

 private:
  void run(const double* r, double* z, bool transposed) const {
    move_.forward(r, r_.data());
    inner_->applyAs(r_.data(), z_.data(), transposed);
    move_.backward(z_.data(), z);
  }

  Redistribution move_;
  MethodPtr inner_;
  mutable std::vector<double> r_, z_;
};

}  // namespace iSchur::Details
