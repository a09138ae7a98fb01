#pragma once

#include "kernels/PlacedMatrix.hpp"
#include "kernels/Vectors.hpp"

namespace iSchur::Details {

/// The twin of a local matrix that the kernels for a device read, and which of the two has the present
/// values. The host's matrix gets room for them when they first come home.
class Twin {
 public:
  /// With the present values, on `device`; for null it looks at those of `host`.
  const Kernels::PlacedMatrix<double>& on(Kernels::Device* device, Kernels::BlockMatrix& host,
                                          Kernels::Index columns);

  /// For a kernel that is about to set all values.
  const Kernels::PlacedMatrix<double>& overwrite(Kernels::Device& device, const Kernels::BlockMatrix& host,
                                                 Kernels::Index columns);

  /// Takes others' values on a device for the present ones, and reads them in place.
  void lookAt(Kernels::In values, Kernels::BlockMatrix& host, Kernels::Index columns);

  void noteValuesOnHost();
  void bringHome(Kernels::BlockMatrix& host) {
    if (isOnlyOnDevice()) download(host);
  }

  /// Brings home the rows of a glance and their neighbours. The host's others keep earlier values.
  void bringGlanceHome(Kernels::BlockMatrix& host);

  bool isOnlyOnDevice() const { return newer_ == Side::Device; }

  /// That which has the present values, if any has.
  Kernels::Device* device() const { return newer_ != Side::Host ? placed_.pattern->device() : nullptr; }

  /// For a matrix with the same pattern, which is then on the device only once.
  Twin withoutValues() const;

  std::size_t bytes() const;

 private:
  enum class Side { Neither, Host, Device };

  void placePattern(Kernels::Device* device, const Kernels::BlockMatrix& host, Kernels::Index columns);
  void makeRoom(const Kernels::BlockMatrix& host);
  void download(Kernels::BlockMatrix& host);

  Kernels::PlacedMatrix<double> placed_;
  Kernels::PlacedPatternPtr shared_;
  Side newer_ = Side::Host;
  bool looksAtOthers_ = false, hasBeenHome_ = false, isGlanceHome_ = false;
  std::shared_ptr<Kernels::Picks> glance_;  // of the values
};

}  // namespace iSchur::Details
