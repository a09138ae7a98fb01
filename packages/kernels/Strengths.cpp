#include "kernels/Strengths.hpp"

#include "kernels/Couplings.hpp"
#include "kernels/Diagonal.hpp"

namespace iSchur::Kernels {
namespace {

/// Adds to the zeros at `sums`.
void addStrengths(const BlockMatrix& A, Index cell, DiagonalInverse<Size<0>>& inverse,
                  std::vector<double>& row, float* sums) {
  if (!inverse.find(A, cell)) return;
  row.resize(A.end(cell) - A.begin(cell));
  for (int p = 0; p < A.blockSize; ++p) {
    double strongest = 0, opposed = 0;
    for (std::size_t k = 0; k < row.size(); ++k) {
      const Index entry = A.begin(cell) + static_cast<Index>(k);
      row[k] = A.column(entry) == cell ? 0 : -inverse.coupling(p, A.block(cell, entry));
      strongest = std::max(strongest, row[k]);
      opposed = std::max(opposed, -row[k]);
    }
    // An opposing entry that is far the largest cancels nothing, and is a coupling like any other.
    const bool cancels = opposed < 2 * strongest;
    const double floor = floorOfStrengths(strongest, opposed);
    for (std::size_t k = 0; k < row.size(); ++k) {
      const double strength = cancels ? std::max(row[k] - floor, 0.0) : std::abs(row[k]);
      if (std::isfinite(strength)) sums[k] = static_cast<float>(std::min(sums[k] + strength, 1.0));
    }
  }
}

}  // namespace

std::vector<float> rowStrengths(const BlockMatrix& A, Index cell) {
  std::vector<float> strengths(A.end(cell) - A.begin(cell), 0.0F);
  DiagonalInverse<Size<0>> inverse({A.blockSize});
  std::vector<double> row;
  addStrengths(A, cell, inverse, row, strengths.data());
  return strengths;
}

std::vector<float> couplingStrengths(const BlockMatrix& A) {
  std::vector<float> strengths(A.numEntries(), 0.0F);
  forEachSlice("iSchur::strengths::rows", A.numRows(), [&](Index begin, Index end) {
    DiagonalInverse<Size<0>> inverse({A.blockSize});
    std::vector<double> row;
    for (Index cell = begin; cell < end; ++cell)
      addStrengths(A, cell, inverse, row, strengths.data() + A.begin(cell));
  });
  return strengths;
}

}  // namespace iSchur::Kernels
