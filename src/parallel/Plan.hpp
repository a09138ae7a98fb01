#pragma once

#include <cstdint>

#include "kernels/Array.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// A fixed exchange between neighbours: each rank wants copies of some items that other ranks own.
///
/// It stands in for Tpetra::Import where the data is a plain array: it receives in place, allocates nothing
/// and can stay in flight during other work. Every rank calls the same plans in the same order; a rank
/// without neighbours makes no MPI call.
class Plan {
 public:
  Plan() = default;

  /// Collective. `wanted` ascends, and may name items of this rank. An item is `width` doubles.
  Plan(const Distribution& owners, const std::vector<Global>& wanted, int width);

  std::size_t numWanted() const { return wantedStarts_.back(); }

  /// The local items that are sent, one for each copy.
  const std::vector<std::int32_t>& offered() const { return offered_; }

  /// wanted[i] = the owner's item.
  void fetch(const double* owned, double* wanted) const {
    beginFetch(owned, wanted);
    finish();
  }
  void beginFetch(const double* owned, double* wanted) const;
  void finish() const;

  /// The same for items of any `width`, where pack(i, target) writes the item offered()[i]. It keeps no
  /// buffer, which for the rows of a whole matrix would be as large as that.
  template <class Pack>
  void fetchPacked(std::size_t width, const Pack& pack, double* wanted) const {
    const auto packed = Kernels::allocate<double>("iSchur::plan::packed", offered_.size() * width);
    for (std::size_t i = 0; i < offered_.size(); ++i) pack(i, packed.data() + i * width);
    start(Direction::ToCopies, packed.data(), wanted, width * sizeof(double));
    finish();
  }

  /// The transpose of fetch: the owner's item += wanted[i], in the order of the ranks.
  void accumulate(const double* wanted, double* owned) const;

  /// fetch for set-up: one T for each item, whatever the width.
  template <class T>
  std::vector<T> fetchEach(const std::vector<T>& owned) const {
    return fetchEachOf([&](std::int32_t item) { return owned[item]; });
  }

  /// The same, where the owner computes valueOf(local item).
  template <class ValueOf>
  auto fetchEachOf(const ValueOf& valueOf) const {
    using T = decltype(valueOf(0));
    std::vector<T> packed, wanted(numWanted());
    packed.reserve(offered_.size());
    for (const auto item : offered_) packed.push_back(valueOf(item));
    start(Direction::ToCopies, packed.data(), wanted.data(), sizeof(T));
    finish();
    return wanted;
  }

  /// The reverse for set-up: element i of the result was sent for the local item offered()[i].
  template <class T>
  std::vector<T> returnEach(const std::vector<T>& wanted) const {
    std::vector<T> returned(offered_.size());
    start(Direction::ToOwners, wanted.data(), returned.data(), sizeof(T));
    finish();
    return returned;
  }

  std::size_t bytes() const;

 private:
  enum class Direction { ToCopies, ToOwners };
  void start(Direction direction, const void* from, void* to, std::size_t itemBytes) const;

  Communicator comm_ = Communicator::self();
  std::size_t width_ = 0;
  std::vector<int> owners_, takers_;
  std::vector<std::size_t> wantedStarts_{0}, offeredStarts_{0};
  std::vector<std::int32_t> offered_;
  mutable Kernels::LargeVector<double> buffer_;
  mutable std::vector<MPI_Request> requests_;
};

}  // namespace iSchur::Details
