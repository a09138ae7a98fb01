#pragma once

#include <map>
#include <set>
#include <type_traits>

#include "iSchur_Report.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// What to build, and why: the user's options, in which the policy fills those that were left open. Keys are
/// given here without their "ischur: ".
class Recipe {
 public:
  explicit Recipe(const Options& given) : given_(given), options_(given) {}

  const Options& given() const { return given_; }
  const Options& options() const { return options_; }

  /// In the order of the manual. Given as parameters, they pin this recipe.
  std::vector<Choice> choices() const;

  /// Whether the user has left this key at its default.
  bool isOpen(const std::string& key) const;

  /// Gives an open key this value, in place of any earlier choice. One that the user has set keeps its value,
  /// and says so.
  template <class T>
  void choose(const std::string& key, T value, const std::string& reason) {
    using Number = std::conditional_t<std::is_enum_v<T>, long long, T>;
    chooseNumber(key, static_cast<double>(static_cast<Number>(value)), reason);
  }

  /// The same, after which the key is no longer open.
  template <class T>
  void settle(const std::string& key, T value, const std::string& reason) {
    const bool wasOpen = isOpen(key);
    choose(key, value, reason);
    if (wasOpen) close(key);
  }

  /// Gives another reason for a choice, unless it was the user's.
  void explain(const std::string& key, const std::string& reason);

  /// Takes a choice, with its reason, from another recipe for the same options.
  void adopt(const std::string& key, const Recipe& other);

  /// Leaves a choice that has come to nothing out of choices().
  void omit(const std::string& key);

 private:
  void chooseNumber(const std::string& key, double value, const std::string& reason);
  void close(const std::string& key);

  Options given_, options_;
  std::set<std::string> settled_;
  std::map<std::string, std::string> reasons_;
};

/// A figure for a reason, to three digits.
std::string figure(double value);

/// A share from 0 to 1 as a percentage.
std::string percent(double share);

}  // namespace iSchur::Details
