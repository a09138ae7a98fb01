// All MPI calls of the library are behind this class and Plan.
#pragma once

#include <mpi.h>

#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <type_traits>
#include <vector>

#include "base/Method.hpp"

namespace iSchur::Details {

/// Items by the rank that they go to or came from.
template <class T>
using Mail = std::map<int, std::vector<T>>;

/// A shared handle on a private duplicate of an MPI communicator. All but the accessors is collective.
class Communicator {
 public:
  explicit Communicator(MPI_Comm comm);

  /// This rank alone. Its operations make no MPI call, so threads may use it.
  static Communicator self();

  static bool isMpiRunning();

  /// The ranks that pass the same colour, in their present order.
  Communicator split(int colour) const;

  /// The ranks on this one's machine.
  Communicator onMachine() const;

  /// Whether `other` has the same ranks in the same order. Not collective.
  bool matches(MPI_Comm other) const;

  int rank() const { return rank_; }
  int size() const { return size_; }
  MPI_Comm raw() const { return *comm_; }

  void sumInPlace(double* values, int count) const;
  void sumInPlace(Global* values, int count) const;
  void maxInPlace(double* values, int count) const;
  double sum(double value) const;
  Global sum(Global value) const;
  double max(double value) const;
  Global max(Global value) const;
  bool any(bool value) const { return max(Global{value}) != 0; }
  std::vector<Global> allGather(Global value) const;

  /// Runs `localStep`, which must not communicate. If it throws anywhere, every rank throws the message of
  /// the lowest such rank, as Breakdown if that is what it was and as Error otherwise.
  void agree(const std::function<void()>& localStep) const;

  /// Runs `step`, which communicates. A rank that runs out of memory there cannot tell the others, which
  /// wait for it, so it ends the job with a message.
  void guard(const std::function<void()>& step) const;

  /// Delivers mail whose receivers do not know their senders. For set-up; repeated traffic takes a Plan.
  template <class T>
  Mail<T> deliver(const Mail<T>& outgoing) const {
    static_assert(std::is_trivially_copy_constructible_v<T>);
    std::vector<Parcel> parcels;
    for (const auto& [to, items] : outgoing)
      if (!items.empty()) parcels.push_back({to, items.data(), items.size()});
    Mail<T> incoming;
    deliverParcels(parcels, sizeof(T), [&](int from, std::size_t count) -> void* {
      incoming[from].resize(count);
      return incoming[from].data();
    });
    return incoming;
  }

 private:
  struct Parcel {
    int to;
    const void* items;
    std::size_t count;
  };
  Communicator() = default;
  static Communicator adopt(MPI_Comm comm);
  void deliverParcels(const std::vector<Parcel>& parcels, std::size_t itemBytes,
                      const std::function<void*(int, std::size_t)>& roomFor) const;

  std::shared_ptr<const MPI_Comm> comm_;
  int rank_ = 0;
  int size_ = 1;
};

/// Gives each rank a range of consecutive global numbers, in the order of the ranks.
class Distribution {
 public:
  /// Collective.
  Distribution(const Communicator& comm, Global localSize);

  const Communicator& comm() const { return comm_; }
  Global globalSize() const { return starts_->back(); }
  Global first(int rank) const { return (*starts_)[rank]; }
  Global first() const { return first(comm_.rank()); }
  int localSize(int rank) const { return static_cast<int>(first(rank + 1) - first(rank)); }
  int localSize() const { return localSize(comm_.rank()); }
  bool owns(Global id) const { return id >= first() && id < first(comm_.rank() + 1); }
  int owner(Global id) const;

  /// The number of ranks that own anything.
  int activeRanks() const;

  /// The same numbers on `ranks` ranks at most: neighbouring ranks leave theirs to the first of their group.
  /// Not collective.
  Distribution onFewerRanks(int ranks) const;

 private:
  Communicator comm_;
  std::shared_ptr<const std::vector<Global>> starts_;
};

}  // namespace iSchur::Details
