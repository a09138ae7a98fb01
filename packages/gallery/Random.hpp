#pragma once

#include <cstdint>
#include <initializer_list>

namespace iSchur::Gallery {

/// Uniform in [0, 1) and a function of the keys alone, so that every rank finds the same number for a cell.
/// The mixing step is that of SplitMix64 (Steele, Lea and Flood).
inline double uniform(std::initializer_list<long long> keys) {
  std::uint64_t bits = 0;
  for (const long long key : keys) {
    bits += static_cast<std::uint64_t>(key) + 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    bits ^= bits >> 31;
  }
  return static_cast<double>(bits >> 11) * 0x1p-53;
}

}  // namespace iSchur::Gallery
