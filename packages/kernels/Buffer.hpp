// Arrays in either memory space, and the ways between the two.
#pragma once

#include "device/Device.hpp"
#include "kernels/Array.hpp"
#include "kernels/Pointer.hpp"

namespace iSchur::Kernels {

/// From any space to any other.
template <class T>
void copy(std::size_t size, Pointer<std::add_const_t<T>> from, Pointer<T> to) {
  using Way = Device::Way;
  Device* const device = from.device() != nullptr ? from.device() : to.device();
  if (device == nullptr) return void(std::copy_n(from.host(), size, to.host()));
  const Way way = from.device() == to.device() ? Way::Within : to.device() != nullptr ? Way::Up : Way::Down;
  device->copy(to.address(), from.address(), size * sizeof(T), way);
}

/// An array on a device, or for null on the host. Its copies share its memory.
template <class T>
class Buffer {
 public:
  Buffer() = default;

  /// The contents are not set.
  Buffer(Device* device, const char* label, std::size_t size) : size_(size) {
    owner_ = device == nullptr ? allocateShared(label, size * sizeof(T))
                               : std::shared_ptr<void>(device->allocate(size * sizeof(T)),
                                                       [device](void* address) { device->free(address); });
    data_ = {static_cast<T*>(owner_.get()), device};
  }

  /// With the contents of an Array or a vector.
  template <class Values>
  static Buffer of(Device* device, const Values& values) {
    Buffer buffer(device, "iSchur::buffer", values.size());
    buffer.take(values.data());
    return buffer;
  }

  /// Looks at others' memory, which must outlive this.
  static Buffer over(Pointer<T> values, std::size_t size) {
    Buffer buffer;
    buffer.data_ = values;
    buffer.size_ = size;
    return buffer;
  }
  static Buffer over(const Array<T>& values) { return over(values.data(), values.size()); }

  Pointer<T> data() const { return data_; }
  std::size_t size() const { return size_; }
  Portable::Read<T> read() const { return data_.read(); }
  Portable::Write<T> write() const { return data_.write(); }

  void take(Pointer<const T> values) const { copy(size_, values, data_); }
  void give(Pointer<T> values) const { copy(size_, data_, values); }

  /// Those that it has allocated.
  std::size_t bytes() const { return owner_ ? size_ * sizeof(T) : 0; }

 private:
  std::shared_ptr<void> owner_;
  Pointer<T> data_;
  std::size_t size_ = 0;
};

/// A vector for intermediate results, in whichever space its user works.
class Work {
 public:
  Work() = default;

  /// It has no memory until it is first used, unless it is given a space.
  Work(const char* label, std::size_t size) : label_(label), size_(size) {}
  Work(const char* label, std::size_t size, Device* device) : Work(label, size) { on(device); }

  Out on(Device* device) const {
    Buffer<double>& buffer = buffers_[device != nullptr ? 1 : 0];
    if (buffer.size() != size_ || buffer.data().device() != device) buffer = {device, label_, size_};
    return buffer.data();
  }
  Out beside(In vector) const { return on(vector.device()); }

  std::size_t size() const { return size_; }
  std::size_t bytes() const { return buffers_[0].bytes() + buffers_[1].bytes(); }

 private:
  const char* label_ = "";
  std::size_t size_ = 0;
  mutable Buffer<double> buffers_[2];
};

template <class T>
std::size_t bytesOf(const Buffer<T>& buffer) {
  return buffer.bytes();
}
inline std::size_t bytesOf(const Work& work) { return work.bytes(); }

/// Runs code for one space on vectors of any, behind a copy of each that lies elsewhere.
class Staging {
 public:
  Staging() = default;
  explicit Staging(std::size_t size) : x_("iSchur::staging::x", size), y_("iSchur::staging::y", size) {}

  /// step(x, y) gets vectors on `home`. It sets y; or it `updates` it.
  template <class Step>
  void run(Device* home, In x, Out y, const Step& step, bool updates = false) const {
    const bool movesX = x.device() != home, movesY = y.device() != home;
    if (movesX) copy(x_.size(), x, x_.on(home));
    if (movesY && updates) copy(y_.size(), y, y_.on(home));
    step(movesX ? In(x_.on(home)) : x, movesY ? y_.on(home) : y);
    if (movesY) copy(y_.size(), y_.on(home), y);
  }

  std::size_t bytes() const { return x_.bytes() + y_.bytes(); }

 private:
  Work x_, y_;
};

}  // namespace iSchur::Kernels
