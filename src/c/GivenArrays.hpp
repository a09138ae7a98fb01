#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "base/UserData.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// The parameters that are arrays, as a caller in C gives them.
class GivenArrays {
 public:
  /// Each returns whether the preconditioner must be initialized again, and throws Error for another key.
  bool set(const std::string& key, const std::int64_t* numbers, std::size_t count);
  bool set(const std::string& key, const double* values, std::size_t count);
  bool set(const std::string& key, const char* const* names, std::size_t count);

  /// Collective. For vectors of this local length. The result refers to this.
  UserData toData(const Communicator& comm, std::size_t length) const;

 private:
  std::vector<int> partition_, rowKinds_;
  std::vector<Global> rowCells_;
  std::vector<double> weights_, filter_, coarseVectors_, nearNullSpace_;
  std::vector<std::string> fieldNames_;
  std::map<std::string, JoinedVectors> fieldNullSpaces_;
};

}  // namespace iSchur::Details
