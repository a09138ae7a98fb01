#pragma once

#include <mutex>

namespace iSchur::Kernels {

/// The most memory that something may take: a given figure, or one that the system is asked for. To ask takes
/// as long as all the setup of a small matrix, so it waits until a few MiB are at stake.
class ByteLimit {
 public:
  ByteLimit(double bytes) : bytes_(bytes) {}  // NOLINT(google-explicit-constructor)
  explicit ByteLimit(double (*ask)()) : ask_(ask) {}

  /// Whether that much is sure to be allowed, at no cost.
  bool surelyAllows(double wanted) const { return wanted <= (ask_ != nullptr ? 8 << 20 : bytes_); }
  bool allows(double wanted) const { return surelyAllows(wanted) || wanted <= bytes(); }

  double bytes() const {
    if (ask_ != nullptr) std::call_once(asked_, [this] { bytes_ = ask_(); });
    return bytes_;
  }

 private:
  double (*ask_)() = nullptr;
  mutable double bytes_ = 0;
  mutable std::once_flag asked_;
};

}  // namespace iSchur::Kernels
