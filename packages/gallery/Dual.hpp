#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace iSchur::Gallery {

/// A value with its derivatives by the `n` unknowns of each of two cells: forward automatic differentiation.
template <int n>
struct DualOf {
  /// Where the derivatives by the second cell's unknowns start.
  static constexpr int other = n;

  double value = 0;
  std::array<double, 2 * other> slope{};

  static DualOf unknown(double value, int index) {
    DualOf x{value};
    x.slope[index] = 1;
    return x;
  }

  /// A function of the first cell's unknowns, as the same function of the second's.
  DualOf ofOther() const {
    DualOf moved{value};
    std::copy_n(slope.begin(), n, moved.slope.begin() + other);
    return moved;
  }

  /// The chain rule for f(a, b), given its value and its two partial derivatives.
  static DualOf chain(double value, double byA, const DualOf& a, double byB = 0, const DualOf& b = {}) {
    DualOf result{value};
    for (std::size_t i = 0; i < result.slope.size(); ++i)
      result.slope[i] = byA * a.slope[i] + byB * b.slope[i];
    return result;
  }

  friend DualOf operator+(const DualOf& a, const DualOf& b) { return chain(a.value + b.value, 1, a, 1, b); }
  friend DualOf operator-(const DualOf& a, const DualOf& b) { return chain(a.value - b.value, 1, a, -1, b); }
  friend DualOf operator*(const DualOf& a, const DualOf& b) {
    return chain(a.value * b.value, b.value, a, a.value, b);
  }
  friend DualOf operator/(const DualOf& a, const DualOf& b) {
    const double value = a.value / b.value;
    return chain(value, 1 / b.value, a, -value / b.value, b);
  }
  friend DualOf operator+(const DualOf& a, double b) { return {a.value + b, a.slope}; }
  friend DualOf operator-(const DualOf& a, double b) { return {a.value - b, a.slope}; }
  friend DualOf operator*(double a, const DualOf& b) { return chain(a * b.value, a, b); }
  friend DualOf exp(const DualOf& a) {
    const double value = std::exp(a.value);
    return chain(value, value, a);
  }
};

}  // namespace iSchur::Gallery
