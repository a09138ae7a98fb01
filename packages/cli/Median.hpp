#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace iSchur::Cli {

/// NaN if any value is.
inline double median(std::vector<double> values) {
  if (std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); })) return NAN;
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace iSchur::Cli
