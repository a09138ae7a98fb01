#pragma once

#include "base/Method.hpp"
#include "kernels/Buffer.hpp"

namespace iSchur::Details {

/// A method that runs on `home`, for vectors of `size` values in any space.
class Staged final : public Method {
 public:
  Staged(MethodPtr inner, std::size_t size, Device* home)
      : inner_(std::move(inner)), staging_(size), home_(home) {}

  void compute() override { inner_->compute(); }
  void apply(In r, Out z) const override { run(r, z, false); }
  void applyTranspose(In r, Out z) const override { run(r, z, true); }
  bool hasTranspose() const override { return inner_->hasTranspose(); }
  bool varies() const override { return inner_->varies(); }

  void tally(Tally& tally) const override {
    tally.bytes += static_cast<Global>(staging_.bytes());
    inner_->tally(tally);
  }

 private:
  void run(In r, Out z, bool transposed) const {
    staging_.run(home_, r, z, [&](In in, Out out) { inner_->applyAs(in, out, transposed); });
  }

  MethodPtr inner_;
  Kernels::Staging staging_;
  Device* home_;
};

}  // namespace iSchur::Details
