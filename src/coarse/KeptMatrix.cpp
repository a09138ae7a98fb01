#include "coarse/KeptMatrix.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "kernels/Product.hpp"

namespace iSchur::Details {
namespace {

/// A row sum below this share of the diagonal is rounding.
constexpr double noise = 1e-9;

/// Within 0.06 of the natural logarithm plus a constant, at a fraction of its cost.
double roughLogarithm(double value) {
  std::int64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return static_cast<double>(bits >> 32) * (M_LN2 / (1 << 20));
}

}  // namespace

KeptMatrix::KeptMatrix(MatrixPtr A, Device* device)
    : A_(std::move(A)), old_(A_->withBlockSize(1)), device_(device) {
  old_->local().values = A_->local().values;
}

void KeptMatrix::renew(bool copies) {
  const Array<double>& values = A_->local().values;
  if (copies && !hasCopy_) {
    A_->comm().agree([&] {
      copy_ = Kernels::allocate<double>("iSchur::reuse::copy", values.size());
      scales_ = {"iSchur::reuse::scales", A_->numRows(), nullptr};
      scaled_ = {"iSchur::reuse::scaled", A_->numRows(), device_};
    });
    hasCopy_ = true;
  }
  if (hasCopy_) std::copy_n(values.data(), values.size(), copy_.data());
  old_->overwrite().values = hasCopy_ ? copy_ : values;
  isOld_ = false;
}

Drift KeptMatrix::keep() {
  enum { Rows, Changes, Logarithms, SumChanges, Sums, Count };
  const Kernels::BlockMatrix& A = A_->local();
  const auto measure = [&](Index row, Index end, double* part) {
    const double *now = A.values.data(), *then = copy_.data();
    double* const scales = scales_.on(nullptr);
    std::array<double, Count> sums{};
    for (; row < end; ++row) {
      const Index at = A.find(row, row);
      const double ratio = at < 0 ? 0 : then[at] / now[at];
      const double scale = scales[row] = ratio > 0 && std::isfinite(ratio) ? ratio : 1;
      double change = 0, largest = std::numeric_limits<double>::min(), sum = 0, oldSum = 0;
      for (Index entry = A.begin(row), last = A.end(row); entry < last; ++entry) {
        change += std::abs(scale * now[entry] - then[entry]);
        largest = std::max(largest, std::abs(then[entry]));
        sum += scale * now[entry];
        oldSum += then[entry];
      }
      if (change == 0 && std::abs(oldSum) == largest) continue;  // a unit row
      sum = std::abs(sum) / largest + noise;
      oldSum = std::abs(oldSum) / largest + noise;
      sums[Rows] += 1;
      sums[Changes] += change / largest;
      sums[Logarithms] += roughLogarithm(sum) - roughLogarithm(oldSum);
      sums[SumChanges] += std::abs(sum - oldSum);
      sums[Sums] += oldSum;
    }
    std::copy(sums.begin(), sums.end(), part);
  };
  std::vector<double> total = Kernels::sumInRuns("iSchur::reuse::measure", A.numRows(), Count, measure);
  A_->comm().sumInPlace(total.data(), Count);
  isOld_ = true;
  if (device_ != nullptr) Kernels::copy(scales_.size(), scales_.on(nullptr), scales_.on(device_));
  if (total[Rows] == 0) return {};
  return {total[Changes] / total[Rows],
          std::max(std::abs(total[Logarithms]) / total[Rows], total[SumChanges] / total[Sums])};
}

void KeptMatrix::solve(const Method& solver, In r, Out z, bool transposed) const {
  const bool before = isOld_ && !transposed;
  if (before) Kernels::scale(A_->numRows(), scales_.beside(r), r, scaled_.beside(r));
  solver.applyAs(before ? In(scaled_.beside(r)) : r, z, transposed);
  if (isOld_ && transposed) Kernels::scale(A_->numRows(), scales_.beside(r), z, z);
}

}  // namespace iSchur::Details
