#include "matrix/RectangularMatrix.hpp"

#include "device/Catalogue.hpp"
#include "kernels/Product.hpp"

namespace iSchur::Details {

RectangularMatrix::RectangularMatrix(Distribution domain, const Kernels::Pattern& pattern,
                                     std::vector<Global> ghosts)
    : domain_(std::move(domain)),
      local_(pattern, 1),
      ghosts_(std::move(ghosts)),
      halo_(domain_, ghosts_, 1),
      extended_("iSchur::rectangular::extended", ghosts_.empty() ? 0 : domain_.localSize() + ghosts_.size()) {
}

void RectangularMatrix::subtractProduct(In x, Out y) const {
  const Index own = domain_.localSize();
  const Out extended = extended_.beside(x), ghosts = extended + (ghosts_.empty() ? 0 : own);
  halo_.fetch(x, ghosts);
  if (Device* device = x.device()) {
    Portable::Multiply<double> kernel = on(device).product(x, y, ghosts, own);
    kernel.base = {y.read()}, kernel.factor = -1;
    return launch(*device, kernel);
  }
  if (!ghosts_.empty()) Kernels::copy(own, x, extended);
  Kernels::multiplyInner(local(), {}, ghosts_.empty() ? x : In(extended), y, y);
}

void RectangularMatrix::subtractTransposeProduct(In y, Out x) const {
  const Index own = domain_.localSize();
  const Out ghosts = extended_.beside(x);
  if (Device* device = x.device()) {
    Portable::Multiply<double> kernel = on(device).transposeProduct(y, x, ghosts, own);
    kernel.base = {x.read(), {}, own}, kernel.factor = -1;
    launch(*device, kernel);
    return halo_.accumulate(ghosts, x);
  }
  Kernels::fill(ghosts_.size(), 0, ghosts);
  for (Index row = 0, rows = local().numRows(); row < rows; ++row) {
    for (Index entry = local_.begin(row); entry < local_.end(row); ++entry) {
      const Index column = local_.column(entry);
      (column < own ? x[column] : ghosts[column - own]) -= local_.values[entry] * y[row];
    }
  }
  halo_.accumulate(ghosts, x);
}

std::size_t RectangularMatrix::bytes() const {
  return local_.bytes() + halo_.bytes() + twin_.bytes() + Kernels::bytesOf(local_.values, ghosts_, extended_);
}

}  // namespace iSchur::Details
