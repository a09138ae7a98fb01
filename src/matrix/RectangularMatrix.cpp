#include "matrix/RectangularMatrix.hpp"

#include "kernels/Product.hpp"

namespace iSchur::Details {

RectangularMatrix::RectangularMatrix(Distribution domain, const Kernels::Pattern& pattern,
                                     std::vector<Global> ghosts)
    : domain_(std::move(domain)),
      local_(pattern, 1),
      ghosts_(std::move(ghosts)),
      halo_(domain_, ghosts_, 1),
      extended_(Kernels::allocate<double>("iSchur::rectangular::extended",
                                          ghosts_.empty() ? 0 : domain_.localSize() + ghosts_.size())) {}

void RectangularMatrix::subtractProduct(const double* x, double* y) const {
  double* ghosts = ghosts_.empty() ? nullptr : std::copy_n(x, domain_.localSize(), extended_.data());
  halo_.fetch(x, ghosts);
  Kernels::multiplyInner(local_, {}, ghosts_.empty() ? x : extended_.data(), y, y);
}

void RectangularMatrix::subtractTransposeProduct(const double* y, double* x) const {
  const Index own = domain_.localSize();
  double* ghosts = extended_.data();
  std::fill_n(ghosts, ghosts_.size(), 0.0);
  for (Index row = 0; row < local_.numRows(); ++row) {
    for (Index entry = local_.begin(row); entry < local_.end(row); ++entry) {
      const Index column = local_.column(entry);
      (column < own ? x[column] : ghosts[column - own]) -= local_.values[entry] * y[row];
    }
  }
  halo_.accumulate(ghosts, x);
}

std::size_t RectangularMatrix::bytes() const {
  return local_.bytes() + halo_.bytes() + Kernels::bytesOf(local_.values, ghosts_, extended_);
}

}  // namespace iSchur::Details
