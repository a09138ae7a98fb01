#include "kernels/Strengths.hpp"

#include "kernels/Couplings.hpp"
#include "kernels/Diagonal.hpp"

namespace iSchur::Kernels {
namespace {

/// A row without a diagonal gets one when its neighbours are eliminated. Each counts by its share in that, as
/// if the matrix were symmetric.
void findStrengthsOfMultiplier(const BlockMatrix& A, Index row, std::vector<double>& terms,
                               float* strengths) {
  terms.clear();
  double sum = 0;
  for (Index entry = A.begin(row); entry < A.end(row); ++entry) {
    const Index at = A.mirrorOf(A.column(entry), A.column(entry));
    const double term = at < 0 ? 0 : std::abs(A.values[entry] / A.values[at] * A.values[entry]);
    sum += terms.emplace_back(std::isfinite(term) ? term : 0);
  }
  for (std::size_t k = 0; k < terms.size() && std::isnormal(sum); ++k)
    strengths[k] = static_cast<float>(terms[k] / sum);
}

/// Sets the zeros at `strengths`.
template <class S>
void findStrengths(S size, const BlockMatrix& A, Index cell, bool bySize, DiagonalInverse<S>& inverse,
                   std::vector<double>& work, float* strengths) {
  if (!inverse.find(A, cell))
    return A.blockSize == 1 && !bySize ? findStrengthsOfMultiplier(A, cell, work, strengths) : void();
  const std::size_t length = A.end(cell) - A.begin(cell);
  work.assign(2 * length, 0.0);
  double *row = work.data(), *sums = row + length;
  for (int p = 0; p < size(); ++p) {
    double strongest = 0, opposed = 0;
    for (std::size_t k = 0; k < length; ++k) {
      const Index entry = A.begin(cell) + static_cast<Index>(k);
      row[k] = A.column(entry) == cell ? 0 : -inverse.coupling(p, A.block(cell, entry, size()));
      strongest = std::max(strongest, row[k]);
      opposed = std::max(opposed, -row[k]);
    }
    // An opposing entry that is far the largest cancels nothing, and is a coupling like any other.
    const bool cancels = !bySize && opposed < 2 * strongest;
    const double floor = floorOfStrengths(strongest, opposed);
    for (std::size_t k = 0; k < length; ++k)
      sums[k] += cancels ? std::max(row[k] - floor, 0.0) : std::abs(row[k]);
  }
  for (std::size_t k = 0; k < length; ++k)
    if (std::isfinite(sums[k])) strengths[k] = static_cast<float>(std::min(sums[k], 1.0));
}

/// For the cells from `begin` to `end`.
void findStrengths(const BlockMatrix& A, Index begin, Index end, bool bySize, float* strengths) {
  withPlainSize(A.blockSize, [&](auto size) {
    DiagonalInverse<decltype(size)> inverse(size);
    std::vector<double> work;
    for (Index cell = begin; cell < end; ++cell)
      findStrengths(size, A, cell, bySize, inverse, work, strengths + (A.begin(cell) - A.begin(begin)));
  });
}

}  // namespace

std::vector<float> rowStrengths(const BlockMatrix& A, Index cell) {
  std::vector<float> strengths(A.end(cell) - A.begin(cell), 0.0F);
  findStrengths(A, cell, cell + 1, false, strengths.data());
  return strengths;
}

std::vector<float> couplingStrengths(const BlockMatrix& A, bool bySize) {
  std::vector<float> strengths(A.numEntries(), 0.0F);
  forEachSlice("iSchur::strengths::rows", A.numRows(), [&](Index begin, Index end) {
    findStrengths(A, begin, end, bySize, strengths.data() + A.begin(begin));
  });
  return strengths;
}

}  // namespace iSchur::Kernels
