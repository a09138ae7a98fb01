#include "parallel/Plan.hpp"

#include <algorithm>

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
  for (const auto& [taker, items] : comm_.deliver(requests)) {
    takers_.push_back(taker);
    offered_.insert(offered_.end(), items.begin(), items.end());
    offeredStarts_.push_back(offered_.size());
  }
  buffer_.resize(offered_.size() * width_);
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
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
}

void Plan::beginFetch(const double* owned, double* wanted) const {
  double* packed = buffer_.data();
  for (const auto item : offered_)
    for (std::size_t k = 0; k < width_; ++k) *packed++ = owned[item * width_ + k];
  start(Direction::ToCopies, buffer_.data(), wanted, width_ * sizeof(double));
}

void Plan::accumulate(const double* wanted, double* owned) const {
  start(Direction::ToOwners, wanted, buffer_.data(), width_ * sizeof(double));
  finish();
  const double* packed = buffer_.data();
  for (const auto item : offered_)
    for (std::size_t k = 0; k < width_; ++k) owned[item * width_ + k] += *packed++;
}

std::size_t Plan::bytes() const {
  return offered_.size() * sizeof(std::int32_t) + buffer_.size() * sizeof(double);
}

}  // namespace iSchur::Details
