#pragma once

#include <algorithm>
#include <cmath>

namespace iSchur::Details::Flow {

/// Flow asks 1e4 to 1e5 times more of the field's balance than of a cell's. Its Newton steps stop falling
/// here.
constexpr double balanceGain = 2e4;

/// Lowers the tolerance while Newton's method struggles. A loop that converges gains a factor of 4 at least
/// every other step, and a new time step follows.
class Tightening {
 public:
  /// The factor on the tolerance, for the next right-hand side's weighted norm.
  double after(double norm) {
    constexpr int patience = 1, mostDigits = 3, mostStrain = 12;
    const bool gains = 4 * norm < lastNorm_;
    lastNorm_ = norm;
    strain_ = std::clamp(strain_ + (gains ? -2 : 1), 0, mostStrain);
    return std::pow(0.1, std::clamp(strain_ - patience, 0, mostDigits));
  }

 private:
  double lastNorm_ = 0;
  int strain_ = 0;  // grows with each Newton step that gains little
};

}  // namespace iSchur::Details::Flow
