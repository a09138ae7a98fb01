#pragma once

#include <cstdint>
#include <cstring>

namespace iSchur::Kernels {

/// The upper half of a float (bfloat16): all of its range, and three of its digits.
struct Half {
  std::uint16_t bits;

  operator double() const {  // NOLINT(google-explicit-constructor)
    const std::uint32_t whole = std::uint32_t{bits} << 16;
    float value = 0;
    std::memcpy(&value, &whole, sizeof value);
    return value;
  }
};

}  // namespace iSchur::Kernels
