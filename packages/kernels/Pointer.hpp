#pragma once

#include <stdexcept>

#include "device/View.hpp"

namespace iSchur::Portable {
class Device;
}

namespace iSchur::Kernels {

using Portable::Device;

/// The start of an array that knows its memory space: that of a Device, or for null the host's. On the host
/// it converts to and from a plain pointer.
template <class T>
class Pointer {
 public:
  Pointer(T* address = nullptr, Device* device = nullptr) : address_(address), device_(device) {}

  template <class U, class = std::enable_if_t<std::is_same_v<const U, T>>>
  Pointer(Pointer<U> other) : Pointer(other.address(), other.device()) {}

  Device* device() const { return device_; }
  T* address() const { return address_; }

  /// Throws for a device's memory, which the host must not touch.
  T* host() const {
    if (device_ != nullptr) throw std::logic_error("iSchur: code for the host was given a device's memory.");
    return address_;
  }
  operator T*() const { return host(); }

  /// For a kernel.
  Portable::Read<std::remove_const_t<T>> read() const { return {address_}; }
  Portable::Write<T> write() const { return {address_}; }

  template <class Count, class = std::enable_if_t<std::is_integral_v<Count>>>
  Pointer operator+(Count count) const {
    return {address_ + count, device_};
  }

  explicit operator bool() const { return address_ != nullptr; }

 private:
  T* address_;
  Device* device_;
};

using In = Pointer<const double>;
using Out = Pointer<double>;

}  // namespace iSchur::Kernels
