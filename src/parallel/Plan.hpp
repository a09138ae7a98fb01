#pragma once

#include <cstdint>

#include "kernels/Vectors.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// A fixed exchange between neighbours: each rank wants copies of some items that other ranks own.
///
/// It stands in for Tpetra::Import where the data is a plain array: it receives in place, allocates nothing
/// and can stay in flight during other work. Every rank calls the same plans in the same order; a rank
/// without neighbours makes no MPI call. Vectors on a device go through buffers on the host, unless MPI takes
/// them.
class Plan {
 public:
  Plan() = default;

  /// Collective. `wanted` ascends, and may name items of this rank. An item is `width` doubles.
  Plan(const Distribution& owners, const std::vector<Global>& wanted, int width);

  std::size_t numWanted() const { return wantedStarts_.back(); }

  /// The local items that are sent, one for each copy.
  const std::vector<std::int32_t>& offered() const { return offered_.items(); }

  /// wanted[i] = the owner's item.
  void fetch(In owned, Out wanted) const {
    beginFetch(owned, wanted);
    finish();
  }
  void beginFetch(In owned, Out wanted) const;
  void finish() const;

  /// The same for items of any `width`, where pack(target) writes the items of offered(). It keeps no
  /// buffer, which for the rows of a whole matrix would be as large as that.
  template <class Pack>
  void fetchPacked(std::size_t width, const Pack& pack, double* wanted) const {
    const auto packed = Kernels::allocate<double>("iSchur::plan::packed", offered().size() * width);
    pack(packed.data());
    start(Direction::ToCopies, packed.data(), wanted, width * sizeof(double));
    finish();
  }

  /// The transpose of fetch: the owner's item += wanted[i], in the order of the ranks.
  void accumulate(In wanted, Out owned) const { offered_.add(1, sendBack(wanted), owned); }

  /// The same, where each item has one copy, which takes its place.
  void replace(In wanted, Out owned) const { offered_.scatter(sendBack(wanted), owned); }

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
    packed.reserve(offered().size());
    for (const auto item : offered()) packed.push_back(valueOf(item));
    start(Direction::ToCopies, packed.data(), wanted.data(), sizeof(T));
    finish();
    return wanted;
  }

  /// The reverse for set-up: element i of the result was sent for the local item offered()[i].
  template <class T>
  std::vector<T> returnEach(const std::vector<T>& wanted) const {
    std::vector<T> returned(offered().size());
    start(Direction::ToOwners, wanted.data(), returned.data(), sizeof(T));
    finish();
    return returned;
  }

  std::size_t bytes() const;

 private:
  enum class Direction { ToCopies, ToOwners };
  void start(Direction direction, const void* from, void* to, std::size_t itemBytes) const;

  In sendBack(In wanted) const;
  bool goesDirectly(Device& device) const;

  Communicator comm_ = Communicator::self();
  std::size_t width_ = 0;
  std::vector<int> owners_, takers_;
  std::vector<std::size_t> wantedStarts_{0}, offeredStarts_{0};
  Kernels::Picks offered_;
  Kernels::Work packed_, copies_;  // of the offered items, and of the wanted ones
  mutable Out awaited_;            // where finish() is to upload the second
  bool keepsAny_ = false;          // this rank wants some of its own
  mutable std::vector<MPI_Request> requests_;
};

}  // namespace iSchur::Details
