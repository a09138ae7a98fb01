#include "matrix/CellCopies.hpp"

namespace iSchur::Details {

void gatherCells(const std::vector<Index>& cells, std::size_t blockSize, const double* x, double* packed) {
  for (const Index cell : cells)
    for (std::size_t k = 0; k < blockSize; ++k) *packed++ = x[cell * blockSize + k];
}

void scatterCells(const std::vector<Index>& cells, std::size_t blockSize, const double* packed, double* x) {
  for (const Index cell : cells)
    for (std::size_t k = 0; k < blockSize; ++k) x[cell * blockSize + k] = *packed++;
}

CellCopies::CellCopies(const ExtendedMatrix& extended, const std::vector<Global>& cells)
    : plan_(extended.plan()),
      blockSize_(extended.split().own.blockSize),
      numOwn_(extended.split().own.numRows()),
      cells_(cells.size()),
      foreign_(extended.foreign().size() * blockSize_) {
  std::transform(cells.begin(), cells.end(), cells_.begin(), [&](Global id) { return extended.cell(id); });
}

void CellCopies::spread(const double* x, double* copies) const {
  plan_.fetch(x, foreign_.data());
  for (const Index cell : cells_) {
    const double* source =
        cell < numOwn_ ? x + cell * blockSize_ : foreign_.data() + (cell - numOwn_) * blockSize_;
    for (std::size_t k = 0; k < blockSize_; ++k) *copies++ = source[k];
  }
}

void CellCopies::addUp(double factor, const double* copies, double* x) const {
  std::fill(foreign_.begin(), foreign_.end(), 0.0);
  for (const Index cell : cells_) {
    double* target = cell < numOwn_ ? x + cell * blockSize_ : foreign_.data() + (cell - numOwn_) * blockSize_;
    for (std::size_t k = 0; k < blockSize_; ++k) target[k] += factor * *copies++;
  }
  plan_.accumulate(foreign_.data(), x);
}

}  // namespace iSchur::Details
