// The reference shares no code with the library, not even a BLAS.
#pragma once

#include <cstddef>
#include <vector>

namespace iSchur::Reference {

using Indices = std::vector<int>;

/// 0, 1, ..., count - 1.
Indices upTo(int count);

/// The rows of the given cells.
Indices rowsOf(const Indices& cells, int blockSize);

class Dense {
 public:
  explicit Dense(int rows = 0, int columns = 0, double value = 0)
      : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns, value) {}
  static Dense identity(int size);

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double& operator()(int i, int j) { return values_[i + static_cast<std::size_t>(j) * rows_]; }
  double operator()(int i, int j) const { return values_[i + static_cast<std::size_t>(j) * rows_]; }

  /// Column after column.
  std::vector<double>& values() { return values_; }
  const std::vector<double>& values() const { return values_; }

  Dense part(const Indices& rows, const Indices& columns) const;
  Dense column(int j) const { return part(upTo(rows_), {j}); }
  void setPart(const Indices& rows, const Indices& columns, const Dense& part);

 private:
  int rows_, columns_;
  std::vector<double> values_;
};

Dense operator+(Dense A, const Dense& B);
Dense operator-(const Dense& A, const Dense& B);
Dense operator*(double factor, Dense A);
Dense operator*(const Dense& A, const Dense& B);
Dense transpose(const Dense& A);

/// By Gauss-Jordan elimination with row pivoting. Throws if `A` is singular.
Dense inverse(Dense A);

/// The Frobenius norm.
double norm(const Dense& A);

}  // namespace iSchur::Reference
