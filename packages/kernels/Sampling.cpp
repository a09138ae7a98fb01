#include "kernels/Sampling.hpp"

#include <array>
#include <optional>

#include "kernels/Diagonal.hpp"

namespace iSchur::Kernels {
namespace {

/// The inverse of a diagonal block by columns, followed by the largest size in each of its rows and columns.
struct Pivot {
  const double* values;
  int b;

  double operator()(int r, int c) const { return values[c * b + r]; }
  double largestInRow(int r) const { return values[b * b + r]; }
  double largestInColumn(int c) const { return values[b * b + b + c]; }
};

/// The neighbours of a sample are mostly the same cells in a small matrix, so recent inverses are kept.
template <class S>
class Pivots {
 public:
  Pivots(S size, const BlockMatrix& A)
      : size_(size),
        A_(A),
        inverse_(size),
        slots_(std::clamp<std::size_t>(8192 / size.squared(), 1, std::max(A.numRows(), 1))),
        values_(allocate<double>("iSchur::sample::pivots", (slots_.size() + 1) * length())) {}

  /// Nothing if it is singular, or its row is not there to search. Valid until the next call.
  std::optional<Pivot> ofNeighbour(Index cell) {
    if (!A_.hasShortRow(cell)) return std::nullopt;
    const double* values = find(cell);
    return values != nullptr ? std::optional(Pivot{values, size_()}) : std::nullopt;
  }

  /// The same for any row, and it outlasts those of its neighbours.
  std::optional<Pivot> ofOwn(Index cell) {
    const double* values = find(cell);
    if (values == nullptr) return std::nullopt;
    double* const spare = values_.data() + slots_.size() * length();
    std::copy_n(values, length(), spare);
    return Pivot{spare, size_()};
  }

 private:
  struct Slot {
    Index cell = -1;
    bool isRegular = false;
  };

  std::size_t length() const { return size_.squared() + std::size_t{2} * size_(); }

  const double* find(Index cell) {
    const int b = size_();
    const std::size_t at = cell % slots_.size();
    double* const values = values_.data() + at * length();
    if (std::exchange(slots_[at].cell, cell) != cell) {
      slots_[at].isRegular = inverse_.find(A_, cell);
      ISCHUR_UNROLL
      for (int c = 0; c < b; ++c) {
        ISCHUR_UNROLL
        for (int r = 0; r < b; ++r) values[c * b + r] = inverse_(r, c);
        values[b * b + c] = inverse_.largestInRow(c);
        values[b * b + b + c] = inverse_.largestInColumn(c);
      }
    }
    return slots_[at].isRegular ? values : nullptr;
  }

  S size_;
  const BlockMatrix& A_;
  DiagonalInverse<S> inverse_;
  std::vector<Slot> slots_;
  Array<double> values_;
};

/// Whether row `r` of a cell sums to about zero, while its sums over each unknown do not.
bool isShared(const BlockRow& row, int b, int r) {
  double whole = 0, apart = 0, all = 0;
  ISCHUR_UNROLL
  for (int c = 0; c < b; ++c) {
    double sum = 0;
    for (std::size_t k = 0; k < row.length; ++k) {
      sum += row[k](r, c);
      all += std::abs(row[k](r, c));
    }
    whole += sum;
    apart += std::abs(sum);
  }
  return 20 * apart > all && 20 * std::abs(whole) < apart;
}

/// Sums over the neighbours of one unknown: in the matrix, and in its transpose.
struct Shares {
  double both = 0, local = 0, all = 0, equations = 0;
};
using Sides = std::array<Shares, 2>;

/// Entry (p, p) of the product of two blocks, without its sign.
template <class Left, class Right>
ISCHUR_INLINE double coupling(int b, int p, const Left& left, const Right& right) {
  return std::abs(productEntry(b, left, right, p, p));
}

/// Adds the scores of one cell. Ghosts are taken to couple back as much as the other neighbours do.
template <class S>
void addScores(S size, const BlockMatrix& A, Index cell, Pivots<S>& pivots, std::vector<Sides>& shares,
               std::vector<EllipticScores>& sums) {
  const int b = size();
  const std::optional<Pivot> own = pivots.ofOwn(cell);
  const BlockRow row = A.row(cell, b);
  std::fill_n(shares.begin(), b, Sides());
  int neighbours = 0;
  for (std::size_t entry = 0; entry < row.length; ++entry) {
    const Index j = row.columns[entry];
    const BlockRef block = row[entry];
    if (j == cell || block.isZero(b)) continue;
    const bool isLocal = j < A.numRows();
    neighbours += static_cast<int>(isLocal);
    if (!own) continue;
    const std::optional<Pivot> other = pivots.ofNeighbour(j);
    const Index back = other ? A.find(j, cell) : -1;
    const BlockRef mirror = back >= 0 ? A.block(j, back, b) : block;
    ISCHUR_UNROLL
    for (int p = 0; p < b; ++p) {
      auto& [plain, transposed] = shares[p];
      const double out = coupling(b, p, *own, block);
      plain.all += out;
      if (isLocal) plain.local += out;
      if (back < 0) continue;
      const double in = coupling(b, p, mirror, *own);
      transposed.all += in;
      plain.both +=
          std::min(out, coupling(b, p, *other, mirror) * own->largestInRow(p) / other->largestInRow(p));
      transposed.both +=
          std::min(in, coupling(b, p, block, *other) * own->largestInColumn(p) / other->largestInColumn(p));
      int inColumn = 0, inRow = 0;
      ISCHUR_UNROLL
      for (int k = 0; k < b; ++k) {
        inColumn += static_cast<int>(block(k, p) * mirror(k, p) > 0);
        inRow += static_cast<int>(block(p, k) * mirror(p, k) > 0);
      }
      plain.equations += inColumn;
      transposed.equations += inRow;
    }
  }
  for (int p = 0; p < b && neighbours > 0; ++p) {
    const double whole = shares[p][0].local > 0 ? shares[p][0].all / shares[p][0].local : 1;
    sums[p].rows += 1;
    sums[p].coupled += std::min(1.0, shares[p][0].all);
    sums[p].tight += static_cast<int>(shares[p][0].both * whole > 0.95 && shares[p][0].all < 1.001);
    sums[p].shared += static_cast<int>(isShared(row, b, p));
    for (const int side : {0, 1}) {
      const double equations = shares[p][side].equations / neighbours;
      sums[p].sides[side].score += std::min(1.0, shares[p][side].both * whole);
      sums[p].sides[side].equations += equations * equations;
      sums[p].sides[side].weakDiagonals += static_cast<int>(shares[p][side].all > 1.001);
    }
  }
}

}  // namespace

std::vector<double> roundTrips(const BlockMatrix& A, Index cell) {
  std::vector<double> trips(A.blockSize, 0.0);
  withPlainSize(A.blockSize, [&](auto size) {
    const int b = size();
    DiagonalInverse<decltype(size)> own(size), other(size);
    if (!own.find(A, cell)) return;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      const Index j = A.column(entry), back = j != cell ? A.mirrorOf(cell, j) : -1;
      if (back < 0 || !other.find(A, j)) continue;
      const BlockRef in = A.block(cell, entry, b), out = A.block(j, back, b);
      for (int k = 0; k < b; ++k) {
        double trip = 0;
        for (int m = 0; m < b; ++m) trip += own.times(k, in, m) * other.times(m, out, k);
        trips[k] += std::abs(trip);
      }
    }
  });
  return trips;
}

std::vector<EllipticScores> sumEllipticScores(const BlockMatrix& A, Index enough) {
  std::vector<EllipticScores> sums(A.blockSize);
  Index seen = 0, taken = 0;
  withPlainSize(A.blockSize, [&](auto size) {
    Pivots pivots(size, A);
    std::vector<Sides> shares(A.blockSize);
    for (const Index cell : Scattered(A.numRows())) {
      if (taken >= enough) break;
      ++seen;
      const double before = sums[0].rows;
      if (A.end(cell) - A.begin(cell) > 1 || A.find(cell, cell) < 0)
        addScores(size, A, cell, pivots, shares, sums);
      if (sums[0].rows > before) taken += weightInSample(A, cell);
    }
  });
  const double factor = static_cast<double>(A.numRows()) / std::max(seen, 1);
  for (EllipticScores& sum : sums) {
    sum.rows *= factor;
    sum.coupled *= factor;
    sum.tight *= factor;
    sum.shared *= factor;
    for (auto& side : sum.sides)
      side = {factor * side.score, factor * side.equations, factor * side.weakDiagonals};
  }
  return sums;
}

int sampleSymmetry(const BlockMatrix& A, Index enough) {
  const int b = A.blockSize;
  Index compared = 0;
  for (const Index cell : Scattered(A.numRows())) {
    if (compared >= enough) break;
    const Index diagonal = A.find(cell, cell);
    if (diagonal < 0) return -1;
    const BlockRef own = A.block(cell, diagonal);
    for (int r = 0; r < b; ++r)
      if (!(own(r, r) > 0)) return -1;
    bool couples = false;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      const Index j = A.column(entry);
      if (!A.hasShortRow(j)) continue;
      const Index back = A.find(j, cell);
      for (int r = 0; r < b; ++r) {
        for (int c = 0; c < b; ++c) {
          const double value = A.block(cell, entry)(r, c), mirror = back < 0 ? 0 : A.block(j, back)(c, r);
          if (!(std::abs(value - mirror) <= rounding * (std::abs(value) + rounding * own(r, r)))) return -1;
          couples = couples || (j != cell && value != 0);
        }
      }
    }
    if (couples) compared += weightInSample(A, cell);
  }
  return compared > 0 ? 1 : 0;
}

}  // namespace iSchur::Kernels
