#include "kernels/Sampling.hpp"

#include <array>

#include "kernels/Diagonal.hpp"

namespace iSchur::Kernels {
namespace {

template <class S>
struct Pivot : DiagonalInverse<S> {
  using DiagonalInverse<S>::DiagonalInverse;
  Index cell = -1;
  bool isRegular = false;
};

/// The neighbours of a sample are mostly the same cells in a small matrix, so recent inverses are kept.
template <class S>
class Pivots {
 public:
  Pivots(S size, const BlockMatrix& A)
      : A_(A),
        kept_(std::clamp<std::size_t>(8192 / size.squared(), 1, std::max(A.numRows(), 1)), Pivot<S>(size)) {}

  /// Null if it is singular, or its row is not there to search. Valid until the next call.
  DiagonalInverse<S>* of(Index cell) {
    if (!A_.hasShortRow(cell)) return nullptr;
    Pivot<S>& pivot = kept_[cell % kept_.size()];
    if (std::exchange(pivot.cell, cell) != cell) pivot.isRegular = pivot.find(A_, cell);
    return pivot.isRegular ? &pivot : nullptr;
  }

 private:
  const BlockMatrix& A_;
  std::vector<Pivot<S>> kept_;
};

/// Calls run(Size). A sample is too short to need more forms than these.
template <class Run>
void withSize(int b, const Run& run) {
  b == 1   ? runPlain(run, Size<1>{b})
  : b == 3 ? runPlain(run, Size<3>{b})
  : b == 4 ? runPlain(run, Size<4>{b})
           : runPlain(run, Size<0>{b});
}

/// Whether row `r` of a cell sums to about zero, while its sums over each unknown do not.
bool isShared(const BlockRow& row, int b, int r) {
  double whole = 0, apart = 0, all = 0;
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

/// Adds the scores of one cell. Ghosts are taken to couple back as much as the other neighbours do.
template <class S>
void addScores(S size, const BlockMatrix& A, Index cell, Pivots<S>& pivots,
               std::vector<EllipticScores>& sums) {
  struct Shares {
    double both = 0, local = 0, all = 0, equations = 0;
  };
  const int b = size();
  DiagonalInverse<S> own(size);
  const bool regular = own.find(A, cell);
  std::vector<std::array<Shares, 2>> shares(b);
  int neighbours = 0;
  for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
    const Index j = A.column(entry);
    const BlockRef block = A.block(cell, entry, b);
    if (j == cell || block.isZero(b)) continue;
    const bool isLocal = j < A.numRows();
    neighbours += static_cast<int>(isLocal);
    if (!regular) continue;
    DiagonalInverse<S>* const other = pivots.of(j);
    const Index back = other != nullptr ? A.find(j, cell) : -1;
    const BlockRef mirror = back >= 0 ? A.block(j, back, b) : block;
    for (int p = 0; p < b; ++p) {
      auto& [plain, transposed] = shares[p];
      const double out = std::abs(own.coupling(p, block));
      plain.all += out;
      if (isLocal) plain.local += out;
      if (back < 0) continue;
      plain.both +=
          std::min(out, std::abs(other->coupling(p, mirror)) * own.largestInRow(p) / other->largestInRow(p));
      const double in = std::abs(own.couplingByColumns(p, mirror));
      transposed.all += in;
      transposed.both += std::min(in, std::abs(other->couplingByColumns(p, block)) * own.largestInColumn(p) /
                                          other->largestInColumn(p));
      for (int k = 0; k < b; ++k) {
        plain.equations += static_cast<int>(block(k, p) * mirror(k, p) > 0);
        transposed.equations += static_cast<int>(block(p, k) * mirror(p, k) > 0);
      }
    }
  }
  for (int p = 0; p < b && neighbours > 0; ++p) {
    const double whole = shares[p][0].local > 0 ? shares[p][0].all / shares[p][0].local : 1;
    sums[p].rows += 1;
    sums[p].coupled += std::min(1.0, shares[p][0].all);
    sums[p].shared += static_cast<int>(isShared(A.row(cell, b), b, p));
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
  withSize(A.blockSize, [&](auto size) {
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
  withSize(A.blockSize, [&](auto size) {
    Pivots pivots(size, A);
    for (const Index cell : Scattered(A.numRows())) {
      if (taken >= enough) break;
      ++seen;
      const double before = sums[0].rows;
      if (A.end(cell) - A.begin(cell) > 1 || A.find(cell, cell) < 0) addScores(size, A, cell, pivots, sums);
      if (sums[0].rows > before) taken += weightInSample(A, cell);
    }
  });
  const double factor = static_cast<double>(A.numRows()) / std::max(seen, 1);
  for (EllipticScores& sum : sums) {
    sum.rows *= factor;
    sum.coupled *= factor;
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
