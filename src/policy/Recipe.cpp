#include "policy/Recipe.hpp"

#include <cmath>

#include "parameters/Table.hpp"

namespace iSchur::Details {

bool Recipe::isOpen(const std::string& key) const {
  const Parameter& row = parameterFor(fullKey(key));
  return row.get(given_) == row.get(Options());
}

void Recipe::chooseNumber(const std::string& key, double value, const std::string& reason) {
  if (settled_.count(key) > 0) return;
  const bool open = isOpen(key);
  if (open) parameterFor(fullKey(key)).set(options_, value);
  reasons_[fullKey(key)] = open ? reason : "It is set by a parameter or by the preset.";
}

void Recipe::close(const std::string& key) {
  const Parameter& row = parameterFor(fullKey(key));
  row.set(given_, row.get(options_));
  settled_.insert(key);
}

void Recipe::explain(const std::string& key, const std::string& reason) {
  if (isOpen(key) || settled_.count(key) > 0) reasons_[fullKey(key)] = reason;
}

void Recipe::adopt(const std::string& key, const Recipe& other) {
  if (const auto reason = other.reasons_.find(fullKey(key)); reason != other.reasons_.end())
    chooseNumber(key, parameterFor(reason->first).get(other.options_), reason->second);
}

void Recipe::omit(const std::string& key) { reasons_.erase(fullKey(key)); }

std::vector<Choice> Recipe::choices() const {
  std::vector<Choice> all;
  for (const Parameter& row : parameterTable())
    if (const auto reason = reasons_.find(row.key); reason != reasons_.end())
      all.push_back({row.key, valueText(row, options_), reason->second});
  return all;
}

std::string figure(double value) { return numberText(value, 3); }

std::string percent(double share) { return figure(std::round(1000 * share) / 10) + "%"; }

}  // namespace iSchur::Details
