#pragma once

#include "kernels/PlacedMatrix.hpp"

namespace iSchur::Details {

/// The twin of a local matrix that the kernels for a device read, and which of the two has the present
/// values.
class Twin {
 public:
  /// With the present values, on `device`; for null it looks at those of `host`.
  const Kernels::PlacedMatrix<double>& on(Kernels::Device* device, const Kernels::BlockMatrix& host,
                                          Kernels::Index columns) {
    if (device == nullptr) bringHome(host);
    prepare(device, host, columns);
    if (device == nullptr) placed_.values = Kernels::Buffer<double>::over(host.values);
    if (device != nullptr && newer_ == Side::Host) upload(host, placed_), newer_ = Side::Neither;
    return placed_;
  }

  /// For a kernel that is about to set all values.
  const Kernels::PlacedMatrix<double>& overwrite(Kernels::Device& device, const Kernels::BlockMatrix& host,
                                                 Kernels::Index columns) {
    prepare(&device, host, columns);
    placed_.layout = host.layout;
    newer_ = Side::Device;
    return placed_;
  }

  void noteValuesOnHost() { newer_ = Side::Host; }
  bool isOnlyOnDevice() const { return newer_ == Side::Device; }

  void bringHome(const Kernels::BlockMatrix& host) {
    if (!isOnlyOnDevice()) return;
    placed_.values.give(host.values.data());
    newer_ = Side::Neither;
  }

  /// For a matrix with the same pattern, which is then on the device only once.
  Twin withoutValues() const {
    Twin other;
    other.shared_ = placed_.pattern;
    return other;
  }

  std::size_t bytes() const { return placed_.pattern == shared_ ? placed_.values.bytes() : placed_.bytes(); }

 private:
  enum class Side { Neither, Host, Device };

  void prepare(Kernels::Device* device, const Kernels::BlockMatrix& host, Kernels::Index columns) {
    if (placed_.pattern && placed_.pattern->device() == device) return;
    const auto pattern = shared_ && shared_->device() == device
                             ? shared_
                             : std::make_shared<Kernels::PlacedPattern>(device, host, columns);
    placed_ = device != nullptr ? Kernels::PlacedMatrix<double>(pattern, host.blockSize)
                                : Kernels::PlacedMatrix<double>();
    placed_.pattern = pattern;
    newer_ = Side::Host;
  }

  Kernels::PlacedMatrix<double> placed_;
  Kernels::PlacedPatternPtr shared_;
  Side newer_ = Side::Host;
};

}  // namespace iSchur::Details
