#pragma once

#include "matrix/Assembly.hpp"
#include "matrix/ValueCopy.hpp"

namespace iSchur::Details {

/// A copy of the transpose of a matrix. It takes the same vectors, and the user's data as they are.
class Transposition {
 public:
  /// Collective, as is refresh(). The copy has the current values.
  explicit Transposition(MatrixPtr source);

  MatrixPtr matrix() const { return assembly_.matrix(); }
  void refresh();
  std::size_t bytes() const { return assembly_.bytes() + copy_.bytes(); }

 private:
  void copyValues();

  MatrixPtr source_;
  Assembly assembly_;
  ValueCopy copy_;
};

}  // namespace iSchur::Details
