#pragma once

#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {

/// A handle on some vectors of a VectorSpace. Each is taken from the pool when it is first used, which is
/// collective, and goes back with the last handle.
class Columns {
 public:
  Columns(VectorSpace& space, int count) : store_(std::make_shared<Store>(space, count)), count_(count) {}

  /// Shares `count` vectors, from `first` on.
  Columns view(int first, int count) const {
    Columns part = *this;
    part.first_ += first;
    part.count_ = count;
    return part;
  }

  /// From now on all columns are one vector, for an iteration that is done with each before it writes the
  /// next.
  void collapse() const { store_->collapsed = true; }

  VectorSpace& space() const { return store_->space; }
  int count() const { return count_; }

  Out operator[](int column) const {
    Out& vector = store_->vectors[store_->collapsed ? 0 : first_ + column];
    if (!isTaken(vector)) vector = space().take();
    return vector;
  }

 private:
  /// A device that has failed gives null addresses.
  static bool isTaken(Out vector) { return vector || vector.device() != nullptr; }

  struct Store {
    Store(VectorSpace& owner, int count) : space(owner), vectors(count) {}
    Store(const Store&) = delete;
    Store& operator=(const Store&) = delete;
    ~Store() {
      for (const Out vector : vectors)
        if (isTaken(vector)) space.giveBack(vector);
    }
    VectorSpace& space;
    std::vector<Out> vectors;
    bool collapsed = false;
  };

  std::shared_ptr<Store> store_;
  int first_ = 0;
  int count_;
};

}  // namespace iSchur::Details
