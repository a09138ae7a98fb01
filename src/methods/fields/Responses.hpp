#pragma once

#include <optional>

#include "matrix/RectangularMatrix.hpp"

namespace iSchur::Details {

/// X = K^-1 B, for a K that falls into small pieces. A row of X has all the columns that B has in the rows of
/// its piece. All is collective but the accessors.
class Responses {
 public:
  /// Finds the pattern. `B` outlives this, and `domain` has its columns.
  Responses(const DistributedMatrix& K, const RectangularMatrix& B, const Distribution& domain);

  const RectangularMatrix& matrix() const { return *X_; }

  /// Takes the present values of B. One solve gives one column of each piece.
  void compute(const Method& inverse);

  std::size_t bytes() const { return X_->bytes() + Kernels::bytesOf(places_); }

 private:
  const RectangularMatrix& B_;
  std::optional<RectangularMatrix> X_;
  std::vector<Index> places_;  // of B's entries among those of X
  Global longestRow_ = 0;
};

}  // namespace iSchur::Details
