#include "parallel/Communicator.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <new>
#include <numeric>
#include <string>

#include "iSchur_Error.hpp"

namespace iSchur::Details {
namespace {

constexpr int parcelTag = 1;

template <class T>
void reduce(const Communicator& comm, T* values, int count, MPI_Op operation) {
  if (comm.size() == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values, count, std::is_same_v<T, double> ? MPI_DOUBLE : MPI_LONG_LONG,
                operation, comm.raw());
}

template <class T>
T reduced(const Communicator& comm, T value, MPI_Op operation) {
  reduce(comm, &value, 1, operation);
  return value;
}

void release(const MPI_Comm* comm) {
  int finalized = 0;
  MPI_Finalized(&finalized);
  MPI_Comm handle = *comm;
  if (finalized == 0) MPI_Comm_free(&handle);
  delete comm;
}

}  // namespace

Communicator Communicator::adopt(MPI_Comm comm) {
  Communicator result;
  result.comm_.reset(new MPI_Comm(comm), release);
  MPI_Comm_rank(comm, &result.rank_);
  MPI_Comm_size(comm, &result.size_);
  return result;
}

Communicator::Communicator(MPI_Comm comm) {
  // One rank sends no messages, and needs none of the few thousand communicators that MPI has.
  int size = 1;
  if (comm != MPI_COMM_SELF) MPI_Comm_size(comm, &size);
  if (size == 1) {
    *this = self();
    return;
  }
  MPI_Comm duplicate = MPI_COMM_NULL;
  MPI_Comm_dup(comm, &duplicate);
  *this = adopt(duplicate);
}

Communicator Communicator::self() {
  static const auto handle = std::make_shared<const MPI_Comm>(MPI_COMM_SELF);
  Communicator result;
  result.comm_ = handle;
  return result;
}

bool Communicator::isMpiRunning() {
  int initialized = 0, finalized = 0;
  MPI_Initialized(&initialized);
  MPI_Finalized(&finalized);
  return initialized != 0 && finalized == 0;
}

Communicator Communicator::split(int colour) const {
  if (size_ == 1) return *this;
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(raw(), colour, rank_, &part);
  return adopt(part);
}

Communicator Communicator::onMachine() const {
  if (size_ == 1) return *this;
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(raw(), MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
  return adopt(machine);
}

bool Communicator::matches(MPI_Comm other) const {
  if (raw() == other) return true;
  int likeness = MPI_UNEQUAL;
  MPI_Comm_compare(raw(), other, &likeness);
  return likeness == MPI_IDENT || likeness == MPI_CONGRUENT;
}

void Communicator::sumInPlace(double* values, int count) const { reduce(*this, values, count, MPI_SUM); }
void Communicator::sumInPlace(Global* values, int count) const { reduce(*this, values, count, MPI_SUM); }
void Communicator::maxInPlace(double* values, int count) const { reduce(*this, values, count, MPI_MAX); }
double Communicator::sum(double value) const { return reduced(*this, value, MPI_SUM); }
Global Communicator::sum(Global value) const { return reduced(*this, value, MPI_SUM); }
double Communicator::max(double value) const { return reduced(*this, value, MPI_MAX); }
Global Communicator::max(Global value) const { return reduced(*this, value, MPI_MAX); }

std::vector<Global> Communicator::allGather(Global value) const {
  std::vector<Global> all(size_, value);
  if (size_ > 1) MPI_Allgather(&value, 1, MPI_LONG_LONG, all.data(), 1, MPI_LONG_LONG, raw());
  return all;
}

void Communicator::agree(const std::function<void()>& localStep) const {
  std::string message;
  bool brokeDown = false;
  try {
    localStep();
  } catch (const Error& error) {
    message = error.what();
    brokeDown = dynamic_cast<const Breakdown*>(&error) != nullptr;
  } catch (const std::bad_alloc&) {
    message = "iSchur: rank " + std::to_string(rank_) + " ran out of memory. Use less fill or more ranks.";
  } catch (const std::exception& error) {
    message = "iSchur: on rank " + std::to_string(rank_) + ": " + error.what();
  }
  const auto culprit = static_cast<int>(reduced(*this, Global{message.empty() ? size_ : rank_}, MPI_MIN));
  if (culprit == size_) return;
  if (size_ > 1) {
    int header[] = {static_cast<int>(message.size()), static_cast<int>(brokeDown)};
    MPI_Bcast(header, 2, MPI_INT, culprit, raw());
    message.resize(header[0]);
    brokeDown = header[1] != 0;
    MPI_Bcast(message.data(), header[0], MPI_CHAR, culprit, raw());
  }
  if (brokeDown) throw Breakdown(message);
  throw Error(message);
}

void Communicator::guard(const std::function<void()>& step) const {
  try {
    step();
  } catch (const std::bad_alloc&) {
    if (size_ == 1) throw Error("iSchur: rank 0 ran out of memory. Use less fill or more ranks.");
    std::fprintf(stderr, "iSchur: rank %d ran out of memory while other ranks wait for it.\n", rank_);
    MPI_Abort(raw(), 1);
  }
}

// The non-blocking consensus of Hoefler, Siebert and Lumsdaine: a rank enters a barrier once its own parcels
// have been taken, and receives until the barrier is complete. No step is linear in the number of ranks.
void Communicator::deliverParcels(const std::vector<Parcel>& parcels, std::size_t itemBytes,
                                  const std::function<void*(int, std::size_t)>& roomFor) const {
  for (const Parcel& parcel : parcels)
    if (parcel.to == rank_) std::memcpy(roomFor(rank_, parcel.count), parcel.items, parcel.count * itemBytes);
  if (size_ == 1) return;

  // The reduction also keeps these parcels from a rank that is still in the previous delivery.
  agree([&] {
    for (const Parcel& parcel : parcels)
      if (parcel.count > static_cast<std::size_t>(INT32_MAX))
        throw Error("iSchur: a message would pass 2^31 items. Use more ranks.");
  });
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(itemBytes), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  std::vector<MPI_Request> sends;
  sends.reserve(parcels.size());
  for (const Parcel& parcel : parcels)
    if (parcel.to != rank_)
      MPI_Issend(parcel.items, static_cast<int>(parcel.count), item, parcel.to, parcelTag, raw(),
                 &sends.emplace_back());

  MPI_Request barrier = MPI_REQUEST_NULL;
  for (int allSent = 0, done = 0; done == 0;) {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, parcelTag, raw(), &waiting, &status);
    if (waiting != 0) {
      int count = 0;
      MPI_Get_count(&status, item, &count);
      MPI_Recv(roomFor(status.MPI_SOURCE, count), count, item, status.MPI_SOURCE, parcelTag, raw(),
               MPI_STATUS_IGNORE);
    } else if (allSent != 0) {
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    } else {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &allSent, MPI_STATUSES_IGNORE);
      if (allSent != 0) MPI_Ibarrier(raw(), &barrier);
    }
  }
  MPI_Type_free(&item);
}

Distribution::Distribution(const Communicator& comm, Global localSize) : comm_(comm) {
  std::vector<Global> starts = comm.allGather(localSize);
  if (*std::max_element(starts.begin(), starts.end()) > INT32_MAX)
    throw Error("iSchur: a rank would hold more than 2^31 rows or blocks. Use more ranks.");
  starts.insert(starts.begin(), 0);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  starts_ = std::make_shared<const std::vector<Global>>(std::move(starts));
}

int Distribution::owner(Global id) const {
  return static_cast<int>(std::upper_bound(starts_->begin(), starts_->end(), id) - starts_->begin()) - 1;
}

int Distribution::activeRanks() const {
  int active = 0;
  for (int rank = 0; rank < comm_.size(); ++rank) active += static_cast<int>(localSize(rank) > 0);
  return active;
}

Distribution Distribution::onFewerRanks(int ranks) const {
  const Global active = activeRanks();
  std::vector<Global> starts = *starts_;
  for (Global rank = comm_.size(), place = active; rank-- > 0;) {
    const bool holds = localSize(static_cast<int>(rank)) > 0;
    place -= static_cast<Global>(holds);
    const bool leads = holds && (place == 0 || place * ranks / active > (place - 1) * ranks / active);
    if (!leads) starts[rank] = starts[rank + 1];
  }
  Distribution fewer = *this;
  fewer.starts_ = std::make_shared<const std::vector<Global>>(std::move(starts));
  return fewer;
}

}  // namespace iSchur::Details
