#pragma once

#include <map>
#include <type_traits>

#include "iSchur_Report.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details {

/// What to build, and why: the user's options, with those filled in that were left open. A key is a member
/// of the options, as in `&Options::method`. The policy's functions fill in a copy; what is built from a
/// recipe holds it as a constant.
class Recipe {
 public:
  explicit Recipe(const Options& given) : given_(given), options_(given) {}

  const Options& given() const { return given_; }
  const Options& options() const { return options_; }

  /// In the order of the manual. Given as parameters, they pin this recipe.
  std::vector<Choice> choices() const;

  /// Whether the user has left this key at its default.
  template <class T, class Part>
  bool isOpen(T Part::*key) const {
    return partOf<Part>(given_).*key == Part().*key;
  }

  /// Gives an open key this value, in place of any earlier choice. One that the user has set keeps its value,
  /// and says so.
  template <class T, class Part>
  void choose(T Part::*key, std::common_type_t<T> value, const std::string& reason) {
    Reason& own = reasonOf(key);
    if (own.isFinal) return;
    if (isOpen(key)) partOf<Part>(options_).*key = std::move(value);
    own.text = isOpen(key) ? reason : "It is set by a parameter or by the preset.";
  }

  /// The same, after which the key is no longer open.
  template <class T, class Part>
  void settle(T Part::*key, std::common_type_t<T> value, const std::string& reason) {
    choose(key, value, reason);
    if (!isOpen(key)) return;
    partOf<Part>(given_).*key = std::move(value);
    reasonOf(key).isFinal = true;
  }

  /// Gives another reason for a choice, unless it was the user's.
  template <class T, class Part>
  void explain(T Part::*key, const std::string& reason) {
    if (Reason& own = reasonOf(key); isOpen(key) || own.isFinal) own.text = reason;
  }

  /// Takes the choices of another recipe for the same options, with their reasons.
  void adopt(const Recipe& other);

  /// Leaves a choice that has come to nothing out of choices().
  template <class T, class Part>
  void omit(T Part::*key) {
    reasons_.erase(offsetOf(key));
  }

 private:
  struct Reason {
    std::string text;
    bool isFinal = false;
  };

  template <class Part, class Whole>
  static auto& partOf(Whole& options) {
    if constexpr (std::is_same_v<Part, CycleOptions>) return options.cycle;
    if constexpr (std::is_same_v<Part, PbilumOptions>) return options.pbilum;
    if constexpr (std::is_same_v<Part, Options>) return options;
  }
  template <class T, class Part>
  std::ptrdiff_t offsetOf(T Part::*key) const {
    return offsetIn(options_, partOf<Part>(options_).*key);
  }
  template <class Key>
  Reason& reasonOf(Key key) {
    return reasons_[offsetOf(key)];
  }

  Options given_, options_;
  std::map<std::ptrdiff_t, Reason> reasons_;  // by Parameter::offset
};

/// A figure for a reason, to three digits.
std::string figure(double value);

/// A share from 0 to 1 as a percentage.
std::string percent(double share);

}  // namespace iSchur::Details
