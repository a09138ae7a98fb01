#pragma once

#include <string>

namespace iSchur::Details {

/// A message of the library without its leading "iSchur: ", for use within another.
inline std::string withoutLibraryName(const std::string& message) {
  const std::string name = "iSchur: ";
  return message.rfind(name, 0) == 0 ? message.substr(name.size()) : message;
}

}  // namespace iSchur::Details
