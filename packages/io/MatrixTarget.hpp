#pragma once

#include <vector>

#include "io/SparseRows.hpp"
#include "io/Target.hpp"

namespace iSchur::IO::Details {

/// Collects entries in any order and sorts them into rows. At its peak it holds 24 bytes an entry, twice
/// what the result does.
class MatrixTarget final : public Target {
 public:
  /// A `system` must be square and finite, and have no empty row.
  explicit MatrixTarget(bool system) : Target(system), system_(system) {}

  bool wantsVectors() const override { return false; }
  SparseRows take();

 private:
  void prepare() override;
  void store(int row, int column, double value) override;

  long long mostEntries() const {
    return header().entries * (header().symmetry == Symmetry::general ? 1 : 2);
  }
  void refuseEmptyRow() const;
  void groupByRow();
  void sortAndSumRows();

  bool system_;
  std::vector<int> rows_;  ///< of each of matrix_'s columns and values, until these are grouped
  SparseRows matrix_;
};

}  // namespace iSchur::IO::Details
