#pragma once

#include <string>
#include <vector>

namespace Teuchos {
class ParameterList;
}

namespace iSchur {

/// The most fields that can be stated.
constexpr int mostFields = 32;

/// One key of the preconditioner's parameter list, in words.
struct ParameterInfo {
  std::string key, type, defaultValue, range, help;
  std::string group;  ///< the heading under which the manual lists it
};

/// Every key, in the order of the manual.
std::vector<ParameterInfo> describeParameters();

/// Every key that a file can hold, with its default and its help.
Teuchos::ParameterList defaultParameters();

/// Throws Error for an unknown "ischur:" key or a bad value. Keys of other packages are ignored.
/// A number or a truth value may also be given as text.
void validateParameters(const Teuchos::ParameterList& list);

}  // namespace iSchur
