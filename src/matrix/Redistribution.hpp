#pragma once

#include "matrix/FetchedRows.hpp"

namespace iSchur::Details {

/// A copy of a matrix in which the cells have moved to other ranks, where they ascend by label.
class Redistribution {
 public:
  /// Collective. `destination` names a rank for each local cell. Values arrive with refresh().
  Redistribution(const MatrixPtr& source, const std::vector<int>& destination);

  MatrixPtr matrix() const { return matrix_; }

  /// Collective. Copies the source's current values.
  void refresh();

  /// Move a vector from the source's distribution to the new one, and back. They allocate nothing.
  void forward(const double* source, double* moved) const;
  void backward(const double* moved, double* source) const;

  /// The same for set-up, with one T for each cell.
  template <class T>
  std::vector<T> forwardEach(const std::vector<T>& source) const {
    const std::vector<T> arrived = cells_.fetchEach(source);
    std::vector<T> moved(arrived.size());
    for (std::size_t i = 0; i < arrived.size(); ++i) moved[place_[i]] = arrived[i];
    return moved;
  }
  template <class T>
  std::vector<T> backwardEach(const std::vector<T>& moved) const {
    std::vector<T> arrived(moved.size());
    for (std::size_t i = 0; i < moved.size(); ++i) arrived[i] = moved[place_[i]];
    const std::vector<T> returned = cells_.returnEach(arrived);
    std::vector<T> source(returned.size());
    for (std::size_t i = 0; i < returned.size(); ++i) source[cells_.offered()[i]] = returned[i];
    return source;
  }

  std::size_t bytes() const;

 private:
  Plan cells_;
  std::vector<Index> place_;  // the new local cell of each that arrives
  std::unique_ptr<FetchedRows> rows_;
  std::shared_ptr<DistributedMatrix> matrix_;
  mutable std::vector<double> arrived_;
};

}  // namespace iSchur::Details
