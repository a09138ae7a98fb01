#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace iSchur::IO {

/// One key of a parameter file. Its value stays text, since only the key's owner knows what it must be.
struct Setting {
  /// In C's or Fortran's notation, like every number in a file. These two throw for any other text.
  double number() const;
  std::vector<int> wholeNumbers() const;

  std::string key;
  std::optional<std::string> value = std::nullopt;  ///< a sequence as "{1, 2}"; none for an empty list
  std::optional<bool> truth = std::nullopt;         ///< if the file's format takes the value for one
  bool isDefault = false;                           ///< Teuchos's mark on a value that nobody has set
};

/// Gets the names of the lists around a setting, from the outside in, without the file's own.
using TakeSetting = std::function<void(const std::vector<std::string>& lists, const Setting& setting)>;

/// Walks through a Teuchos parameter list in XML or YAML, as readText() gives it. Its own refusals, and what
/// `take` throws, become an IO::Error of the form "line N: cause".
void forEachSetting(const std::string& text, const TakeSetting& take);

}  // namespace iSchur::IO
