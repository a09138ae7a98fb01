// How a kernel reaches memory. Nothing in this folder needs Kokkos but KokkosDevice.cpp, so the kernels can
// be built against another Kokkos than that of Trilinos.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#if defined(__CUDACC__) || defined(__HIPCC__)
#define ISCHUR_PORTABLE __host__ __device__ __forceinline__
#else
#define ISCHUR_PORTABLE inline
#endif

// Only kernels that are built with the emulator have their accesses checked.
#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__) || defined(ISCHUR_DEVICE_LIBRARY)
#define ISCHUR_REACH(address, access) (address)
#else
#define ISCHUR_REACH(address, access) Emulation::reach(address, Emulation::Access::access)
#endif

namespace iSchur::Portable {

using Index = std::int32_t;

namespace Emulation {

enum class Access { Read, Write, Raise };

/// The emulator's addresses have this bit, with which no processor can use them.
constexpr std::uintptr_t tag = std::uintptr_t{1} << 55;

inline thread_local bool isInLaunch = false;

/// Checks an access, and returns where the bytes really lie.
void* translate(const void* address, std::size_t bytes, Access access);

template <class T>
T* reach(T* address, Access access) {
  const bool isChecked = (reinterpret_cast<std::uintptr_t>(address) & tag) != 0 || isInLaunch;
  return isChecked ? static_cast<T*>(translate(address, sizeof(T), access)) : address;
}

}  // namespace Emulation

/// An array that a kernel reads. It may be null.
template <class T>
struct Read {
  const T* address = nullptr;

  ISCHUR_PORTABLE explicit operator bool() const { return address != nullptr; }
  ISCHUR_PORTABLE T operator[](std::size_t i) const { return *ISCHUR_REACH(address + i, Read); }
};

/// One that it may write too.
template <class T>
struct Write {
  struct Element {
    T* address;

    ISCHUR_PORTABLE operator T() const { return *ISCHUR_REACH(address, Read); }
    ISCHUR_PORTABLE const Element& operator=(T value) const {
      *ISCHUR_REACH(address, Write) = value;
      return *this;
    }
    const Element& operator=(const Element&) = delete;  // it would not copy the value
    Element(const Element&) = default;
    ISCHUR_PORTABLE explicit Element(T* at) : address(at) {}
    ISCHUR_PORTABLE void operator+=(T term) const { *ISCHUR_REACH(address, Write) += term; }
  };

  T* address = nullptr;

  ISCHUR_PORTABLE explicit operator bool() const { return address != nullptr; }
  ISCHUR_PORTABLE Element operator[](std::size_t i) const { return Element(address + i); }
  ISCHUR_PORTABLE Write from(std::size_t i) const { return {address + i}; }
  ISCHUR_PORTABLE Read<T> read() const { return {address}; }

  /// Sets a flag to 1. Any number of threads may do that at once, but none may read it.
  ISCHUR_PORTABLE void raise(std::size_t i) const { *ISCHUR_REACH(address + i, Raise) = 1; }
};

/// A vector whose cells from `own` on lie in an array of their own.
template <class Array>
struct WithGhosts {
  Array local, ghosts = {};
  Index own = INT32_MAX;

  ISCHUR_PORTABLE auto at(Index cell, std::size_t b, int k) const {
    return cell < own ? local[cell * b + k] : ghosts[(cell - own) * b + k];
  }
};

template <class T>
ISCHUR_PORTABLE T larger(T a, T b) {
  return a > b ? a : b;
}
template <class T>
ISCHUR_PORTABLE T smaller(T a, T b) {
  return a < b ? a : b;
}

/// False for a NaN too.
ISCHUR_PORTABLE bool isFinite(double value) { return fabs(value) < HUGE_VAL; }

/// The block size of a kernel that is compiled for B, where 0 stands for any.
template <int B>
ISCHUR_PORTABLE int sizeOf(int b) {
  return B > 0 ? B : b;
}

}  // namespace iSchur::Portable
