#include "parallel/Plan.hpp"

#include <algorithm>
#if defined(OPEN_MPI)
#include <mpi-ext.h>
#endif

namespace iSchur::Details {
namespace {

constexpr int planTag = 2;

/// Calls post(first byte, bytes) for pieces that MPI's int can count.
template <class Post>
void inPieces(std::size_t begin, std::size_t end, const Post& post) {
  constexpr std::size_t piece = std::size_t{1} << 30;
  for (; begin < end; begin += piece) post(begin, static_cast<int>(std::min(piece, end - begin)));
}

}  // namespace

Plan::Plan(const Distribution& owners, const std::vector<Global>& wanted, int width)
    : comm_(owners.comm()), width_(width) {
  Mail<std::int32_t> requests;
  for (auto id = wanted.begin(); id != wanted.end();) {
    const int owner = owners.owner(*id);
    auto& items = requests[owner];
    for (; id != wanted.end() && *id < owners.first(owner + 1); ++id)
      items.push_back(static_cast<std::int32_t>(*id - owners.first(owner)));
    owners_.push_back(owner);
    wantedStarts_.push_back(wantedStarts_.back() + items.size());
  }
  std::vector<std::int32_t> offered;
  for (const auto& [taker, items] : comm_.deliver(requests)) {
    takers_.push_back(taker);
    offered.insert(offered.end(), items.begin(), items.end());
    offeredStarts_.push_back(offered.size());
  }
  offered_ = {std::move(offered), width_};
  packed_ = {"iSchur::plan::packed", offered_.numValues(), nullptr};
  copies_ = {"iSchur::plan::copies", numWanted() * width_};
  keepsAny_ = requests.count(comm_.rank()) > 0;
  requests_.reserve(owners_.size() + takers_.size());
}

void Plan::start(Direction direction, const void* from, void* to, std::size_t itemBytes) const {
  const bool toCopies = direction == Direction::ToCopies;
  const auto& senders = toCopies ? owners_ : takers_;
  const auto& receivers = toCopies ? takers_ : owners_;
  const auto& in = toCopies ? wantedStarts_ : offeredStarts_;
  const auto& out = toCopies ? offeredStarts_ : wantedStarts_;
  const auto* source = static_cast<const char*>(from);
  auto* target = static_cast<char*>(to);

  std::size_t ownPlace = 0;
  for (std::size_t i = 0; i < senders.size(); ++i) {
    if (senders[i] == comm_.rank()) {
      ownPlace = in[i] * itemBytes;
      continue;
    }
    inPieces(in[i] * itemBytes, in[i + 1] * itemBytes, [&](std::size_t first, int count) {
      MPI_Irecv(target + first, count, MPI_BYTE, senders[i], planTag, comm_.raw(), &requests_.emplace_back());
    });
  }
  for (std::size_t i = 0; i < receivers.size(); ++i) {
    if (receivers[i] == comm_.rank()) {
      std::copy(source + out[i] * itemBytes, source + out[i + 1] * itemBytes, target + ownPlace);
      continue;
    }
    inPieces(out[i] * itemBytes, out[i + 1] * itemBytes, [&](std::size_t first, int count) {
      MPI_Isend(source + first, count, MPI_BYTE, receivers[i], planTag, comm_.raw(),
                &requests_.emplace_back());
    });
  }
}

void Plan::finish() const {
  if (!requests_.empty())
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
  if (awaited_) Kernels::copy(copies_.size(), copies_.on(nullptr), std::exchange(awaited_, Out()));
}

// MPI knows nothing of the device's queue, so that must be empty.
bool Plan::goesDirectly([[maybe_unused]] Device& device) const {
#if defined(MPIX_CUDA_AWARE_SUPPORT) && MPIX_CUDA_AWARE_SUPPORT
  if (!keepsAny_ && !(owners_.empty() && takers_.empty()) && device.isCuda() &&
      MPIX_Query_cuda_support() == 1)
    return device.finish();
#endif
  return false;
}

void Plan::beginFetch(In owned, Out wanted) const {
  Out packed = packed_.beside(owned);
  offered_.gather(owned, packed);
  if (owned.device() != nullptr && !goesDirectly(*owned.device())) {
    Kernels::copy(packed_.size(), packed, packed_.on(nullptr));
    packed = packed_.on(nullptr);
    awaited_ = std::exchange(wanted, copies_.on(nullptr));
  }
  start(Direction::ToCopies, packed.address(), wanted.address(), width_ * sizeof(double));
}

In Plan::sendBack(In wanted) const {
  const Out packed = packed_.beside(wanted);
  const bool isStaged = wanted.device() != nullptr && !goesDirectly(*wanted.device());
  if (isStaged) Kernels::copy(copies_.size(), wanted, copies_.on(nullptr));
  start(Direction::ToOwners, isStaged ? copies_.on(nullptr).address() : wanted.address(),
        (isStaged ? packed_.on(nullptr) : packed).address(), width_ * sizeof(double));
  finish();
  if (isStaged) Kernels::copy(packed_.size(), packed_.on(nullptr), packed);
  return packed;
}

std::size_t Plan::bytes() const { return offered_.bytes() + packed_.bytes() + copies_.bytes(); }

}  // namespace iSchur::Details
