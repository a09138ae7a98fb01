#include "matrix/Twin.hpp"

#include "kernels/Sampling.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

using Kernels::BlockMatrix, Kernels::Device, Kernels::Index, Kernels::PlacedMatrix;

/// The places of the values that a glance reads, unless it meets cells whose couplings are all zero.
std::vector<Index> placesOfGlance(const BlockMatrix& A) {
  std::vector<Index> rows, places;
  Index taken = 0, weight = 0;
  for (const Index cell : Kernels::Scattered(A.numRows())) {
    if (taken++ >= Kernels::glance && weight >= Kernels::glance) break;
    rows.push_back(cell);
    if (weight >= Kernels::glance || A.end(cell) - A.begin(cell) <= 1) continue;
    weight += Kernels::weightInSample(A, cell);
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
      if (A.hasShortRow(A.column(entry))) rows.push_back(A.column(entry));
  }
  sortUnique(rows);
  const Index size = A.blockSize * A.blockSize;
  for (const Index row : rows)
    for (Index place = A.begin(row) * size; place < A.end(row) * size; ++place) places.push_back(place);
  return places;
}

}  // namespace

void Twin::placePattern(Device* device, const BlockMatrix& host, Index columns) {
  placed_.blockSize = host.blockSize;
  if (placed_.pattern && placed_.pattern->device() == device) return;
  placed_.pattern = shared_ && shared_->device() == device
                        ? shared_
                        : std::make_shared<Kernels::PlacedPattern>(device, host, columns);
  placed_.values = {};
  glance_.reset();
  looksAtOthers_ = false;
  newer_ = Side::Host;
}

void Twin::makeRoom(const BlockMatrix& host) {
  if (std::exchange(looksAtOthers_, false) || placed_.values.size() != host.numValues() ||
      placed_.values.data().device() == nullptr)
    placed_.values = {placed_.pattern->device(), "", host.numValues()};
}

const PlacedMatrix<double>& Twin::on(Device* device, BlockMatrix& host, Index columns) {
  if (device != this->device()) bringHome(host);
  placePattern(device, host, columns);
  if (device == nullptr) {
    placed_.values = Kernels::Buffer<double>::over(host.values);
  } else if (newer_ == Side::Host) {
    makeRoom(host);
    upload(host, placed_);
    newer_ = Side::Neither;
  }
  return placed_;
}

const PlacedMatrix<double>& Twin::overwrite(Device& device, const BlockMatrix& host, Index columns) {
  placePattern(&device, host, columns);
  makeRoom(host);
  placed_.layout = host.layout;
  newer_ = Side::Device;
  isGlanceHome_ = false;
  return placed_;
}

void Twin::lookAt(Kernels::In values, BlockMatrix& host, Index columns) {
  placePattern(values.device(), host, columns);
  if (!std::exchange(looksAtOthers_, true) || placed_.layout != host.layout) {
    host.values = {};  // which may be others' too
    host.rowValues = nullptr;
    hasBeenHome_ = false;
  }
  // Nothing writes through this view.
  placed_.values = Kernels::Buffer<double>::over({const_cast<double*>(values.address()), values.device()},
                                                 host.numValues());
  placed_.layout = host.layout;
  newer_ = Side::Device;
  isGlanceHome_ = false;
}

void Twin::noteValuesOnHost() {
  if (std::exchange(looksAtOthers_, false)) placed_.values = {};
  newer_ = Side::Host;
  hasBeenHome_ = false;
}

void Twin::download(BlockMatrix& host) {
  if (host.values.size() != host.numValues())
    host.values = Kernels::allocate<double>("iSchur::matrix::values", host.numValues());
  placed_.values.give(host.values.data());
  newer_ = Side::Neither;
  hasBeenHome_ = true;
}

void Twin::bringGlanceHome(BlockMatrix& host) {
  if (!isOnlyOnDevice() || std::exchange(isGlanceHome_, true)) return;
  if (!hasBeenHome_ || host.values.size() != host.numValues() || host.numValues() > INT32_MAX)
    return download(host);
  if (!glance_) glance_ = std::make_shared<Kernels::Picks>(placesOfGlance(host), 1);
  const Kernels::Work packed("iSchur::matrix::glance", glance_->numValues());
  glance_->gather(placed_.values.data(), packed.on(device()));
  Kernels::copy(packed.size(), packed.on(device()), packed.on(nullptr));
  glance_->scatter(packed.on(nullptr), host.values.data());
}

Twin Twin::withoutValues() const {
  Twin other;
  other.shared_ = placed_.pattern;
  return other;
}

std::size_t Twin::bytes() const {
  return (placed_.pattern == shared_ ? placed_.values.bytes() : placed_.bytes()) +
         (glance_ ? glance_->bytes() : 0);
}

}  // namespace iSchur::Details
