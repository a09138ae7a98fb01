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
    : plan_(extended.plan()) {
  const Kernels::BlockMatrix& own = extended.foreignPart().own;
  std::vector<Index> items(cells.size());
  std::transform(cells.begin(), cells.end(), items.begin(), [&](Global id) { return extended.cell(id); });
  cells_ = {std::move(items), static_cast<std::size_t>(own.blockSize), own.numRows()};
  foreign_ = {"iSchur::copies::foreign", extended.foreign().size() * own.blockSize, nullptr};
}

Out CellCopies::noForeign(Device* device) const {
  Kernels::fill(foreign_.size(), 0, foreign(device));
  return foreign(device);
}

void CellCopies::spread(In x, Out copies) const {
  plan_.fetch(x, foreign_.beside(x));
  cells_.gather(x, copies, foreign_.beside(x));
}

void CellCopies::addUp(double factor, In copies, Out x) const {
  cells_.add(factor, copies, x, noForeign(x.device()));
  plan_.accumulate(foreign_.beside(x), x);
}

}  // namespace iSchur::Details
