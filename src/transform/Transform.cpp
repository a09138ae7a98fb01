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
  for (auto* vector : {&r_, &z_}) *vector = {"iSchur::transform::vector", matrix().numRows(), nullptr};
}

void Transformed::compute() {
  if (transform_->refresh()) inner_.reset();
  if (!inner_) {
    makeRoom();
    inner_ = make_(*transform_);
  }
  inner_->compute();
}

void Transformed::run(In r, Out z, bool transposed) const {
  transform_->enter(r, r_.beside(r), transposed);
  inner_->applyAs(r_.beside(r), z_.beside(r), transposed);
  transform_->leave(z_.beside(r), z, transposed);
}

void Transformed::apply(In r, Out z) const { run(r, z, false); }
void Transformed::applyTranspose(In r, Out z) const { run(r, z, true); }

void Transformed::startingGuess(In r, Out z, bool transposed) const {
  transform_->enter(r, r_.beside(r), transposed);
  Kernels::fill(z_.size(), 0, z_.beside(r));
  inner_->startingGuess(r_.beside(r), z_.beside(r), transposed);
  transform_->leave(z_.beside(r), z, transposed);
}

void Transformed::tally(Tally& tally) const {
  if (!inner_) return;
  tally.bytes += static_cast<Global>(transform_->bytes() + Kernels::bytesOf(r_, z_));
  inner_->tally(tally);
}

}  // namespace iSchur::Details
