#include "policy/Recipe.hpp"

#include <cmath>

namespace iSchur::Details {

void Recipe::adopt(const Recipe& other) {
  for (const Parameter& row : parameterTable()) {
    if (other.reasons_.count(row.offset) == 0) continue;
    row.set(options_, row.get(other.options_));
    reasons_[row.offset] = other.reasons_.at(row.offset);
  }
}

std::vector<Choice> Recipe::choices() const {
  std::vector<Choice> all;
  for (const Parameter& row : parameterTable())
    if (const auto reason = reasons_.find(row.offset);
        reason != reasons_.end() && !reason->second.text.empty())
      all.push_back({row.key, valueText(row, options_), reason->second.text});
  return all;
}

std::string figure(double value) { return numberText(value, 3); }

std::string percent(double share) { return figure(std::round(1000 * share) / 10) + "%"; }

}  // namespace iSchur::Details
