#pragma once

#include <array>
#include <cmath>

namespace iSchur::Gallery {

/// A value with its derivatives by the unknowns of two cells: forward automatic differentiation.
struct Dual {
  /// Where the derivatives by the second cell's unknowns start.
  static constexpr int other = 3;

  double value = 0;
  std::array<double, 2 * other> slope{};

  static Dual unknown(double value, int index) {
    Dual x{value};
    x.slope[index] = 1;
    return x;
  }

  /// A function of the first cell's unknowns, as the same function of the second's.
  Dual ofOther() const { return {value, {0, 0, 0, slope[0], slope[1], slope[2]}}; }
};

/// The chain rule for f(a, b), given its value and its two partial derivatives.
inline Dual chain(double value, double byA, const Dual& a, double byB = 0, const Dual& b = {}) {
  Dual result{value};
  for (std::size_t i = 0; i < result.slope.size(); ++i) result.slope[i] = byA * a.slope[i] + byB * b.slope[i];
  return result;
}

inline Dual operator+(const Dual& a, const Dual& b) { return chain(a.value + b.value, 1, a, 1, b); }
inline Dual operator-(const Dual& a, const Dual& b) { return chain(a.value - b.value, 1, a, -1, b); }
inline Dual operator*(const Dual& a, const Dual& b) {
  return chain(a.value * b.value, b.value, a, a.value, b);
}
inline Dual operator-(const Dual& a, double b) { return {a.value - b, a.slope}; }
inline Dual operator*(double a, const Dual& b) { return chain(a * b.value, a, b); }
inline Dual exp(const Dual& a) {
  const double value = std::exp(a.value);
  return chain(value, value, a);
}

}  // namespace iSchur::Gallery
