#include "transform/Transform.hpp"

namespace iSchur::Details {

Transformed::Transformed(std::unique_ptr<Transform> transform, MethodPtr inner)
    : transform_(std::move(transform)), inner_(std::move(inner)) {
  makeRoom();
}

Transformed::Transformed(std::unique_ptr<Transform> transform,
                         std::function<MethodPtr(const Transform&)> make)
    : transform_(std::move(transform)), make_(std::move(make)) {}

void Transformed::makeRoom() {
  for (auto* vector : {&r_, &z_})
    *vector = Kernels::allocate<double>("iSchur::transform::vector", matrix().numRows());
}

void Transformed::compute() {
  if (transform_->refresh()) inner_.reset();
  if (!inner_) {
    makeRoom();
    inner_ = make_(*transform_);
  }
  inner_->compute();
}

void Transformed::run(const double* r, double* z, bool transposed) const {
  transform_->enter(r, r_.data(), transposed);
  inner_->applyAs(r_.data(), z_.data(), transposed);
  transform_->leave(z_.data(), z, transposed);
}

void Transformed::apply(const double* r, double* z) const { run(r, z, false); }
void Transformed::applyTranspose(const double* r, double* z) const { run(r, z, true); }

void Transformed::startingGuess(const double* r, double* z, bool transposed) const {
  transform_->enter(r, r_.data(), transposed);
  std::fill_n(z_.data(), z_.size(), 0.0);
  inner_->startingGuess(r_.data(), z_.data(), transposed);
  transform_->leave(z_.data(), z, transposed);
}

void Transformed::tally(Tally& tally) const {
  if (!inner_) return;
  tally.bytes += static_cast<Global>(transform_->bytes() + Kernels::bytesOf(r_, z_));
  inner_->tally(tally);
}

}  // namespace iSchur::Details
