#pragma once

#include <stdexcept>

namespace iSchur::IO {

/// A file that cannot be read or written. The message is "FILE: line N: cause", or "FILE: cause" where no
/// line is to blame.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace iSchur::IO
