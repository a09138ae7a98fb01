#include "gallery/BlockRow.hpp"

#include <algorithm>

namespace iSchur::Gallery {

double* BlockRow::block(long long cell) {
  const auto place = std::lower_bound(cells_.begin(), cells_.end(), cell);
  const auto first = (place - cells_.begin()) * size_ * size_;
  if (place == cells_.end() || *place != cell) {
    cells_.insert(place, cell);
    values_.insert(values_.begin() + first, size_ * size_, 0.0);
  }
  return &values_[first];
}

void BlockRow::moveTo(System& system) {
  IO::SparseRows& matrix = system.matrix;
  for (int i = 0; i < size_; ++i) {
    for (std::size_t k = 0; k < cells_.size(); ++k) {
      for (int j = 0; j < size_; ++j) {
        matrix.columns.push_back(static_cast<int>(cells_[k] * size_ + j));
        matrix.values.push_back(values_[(k * size_ + i) * size_ + j]);
      }
    }
    matrix.offsets.push_back(matrix.columns.size());
    system.rhs.push_back(rhs_[i]);
    rhs_[i] = 0;
  }
  cells_.clear();
  values_.clear();
}

}  // namespace iSchur::Gallery
