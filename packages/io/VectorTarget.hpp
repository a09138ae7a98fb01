#pragma once

#include "io/SparseRows.hpp"
#include "io/Target.hpp"

namespace iSchur::IO::Details {

/// Collects finite vectors of a known length. A single row of that length counts as a vector.
class VectorTarget final : public Target {
 public:
  explicit VectorTarget(std::size_t rows) : Target(true) { vectors_.rows = rows; }

  bool wantsVectors() const override { return true; }
  void foresee(long long rows, long long columns) override;
  DenseColumns take();

 private:
  void prepare() override;
  void store(int row, int column, double value) override;

  /// A coordinate file of a few bytes can name any number of zero vectors.
  long long mostVectors() const;

  bool transposed_ = false;
  DenseColumns vectors_;
};

}  // namespace iSchur::IO::Details
