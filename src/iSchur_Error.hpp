#pragma once

#include <stdexcept>

namespace iSchur {

/// Bad input or use. A collective call throws it on every rank, with the same message.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input is well formed, but the chosen method cannot factor it.
class Breakdown : public Error {
 public:
  using Error::Error;
};

}  // namespace iSchur
