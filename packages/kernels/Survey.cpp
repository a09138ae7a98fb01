#include "kernels/Survey.hpp"

#include <array>
#include <mutex>

#include "kernels/Diagonal.hpp"

namespace iSchur::Kernels {
namespace {

bool isZero(const BlockRef& block, int b) {
  for (int r = 0; r < b; ++r)
    for (int c = 0; c < b; ++c)
      if (block(r, c) != 0) return false;
  return true;
}

/// The slow and sure way, for a cell that the fast pass does not clear.
__attribute__((noinline)) void surveyCell(const BlockMatrix& A, Index cell, ValueSurvey& survey) {
  for (int r = 0; r < A.blockSize; ++r) {
    bool finite = true, empty = true;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      for (int c = 0; c < A.blockSize; ++c) {
        const double value = A.block(cell, entry)(r, c);
        finite = finite && std::isfinite(value);
        empty = empty && value == 0;
        survey.largest = std::max(survey.largest, std::abs(value));
      }
    }
    const std::int64_t row = std::int64_t{cell} * A.blockSize + r;
    if (!finite && survey.firstNotFinite < 0) survey.firstNotFinite = row;
    if (empty && survey.firstEmpty < 0) survey.firstEmpty = row;
  }
  const Index diagonal = A.find(cell, cell);
  if (diagonal < 0 || isZero(A.block(cell, diagonal), A.blockSize)) ++survey.zeroDiagonals;
}

/// True if the values of a cell are finite and each row of its diagonal block holds something.
template <class S>
ISCHUR_INLINE bool isPlainlySound(S size, const BlockMatrix& A, Index cell, double& largest) {
  const Index diagonal = A.find(cell, cell);
  if (diagonal < 0) return false;
  const double* value = A.values.data() + A.begin(cell) * size.squared();
  const double* const end = A.values.data() + A.end(cell) * size.squared();
  Quad sums[2] = {};
  for (; value + 8 <= end; value += 8) {
    prefetch(value, 2048);
    sums[0] += Size<4>::load(value);
    sums[1] += Size<4>::load(value + 4);
  }
  double total = Size<4>::sum(sums[0] + sums[1]);
  for (; value < end; ++value) total += *value;

  const BlockRef block = A.block(cell, diagonal, size());
  bool sound = std::isfinite(total);
  largest = std::max(largest, std::abs(total));
  for (int r = 0; r < size(); ++r) {
    double magnitude = 0;
    for (int c = 0; c < size(); ++c) magnitude += std::abs(block(r, c));
    sound = sound && magnitude > 0;
  }
  return sound;
}

/// The entry (j, cell), or -1. It leaves the inverse of j's diagonal block, which must have one.
Index findWayBack(const BlockMatrix& A, Index cell, Index j, DiagonalInverse<Size<0>>& inverse) {
  return A.hasShortRow(j) && inverse.find(A, j) ? A.mirrorOf(cell, j) : -1;
}

/// Whether row `r` of a cell sums to about zero, while its sums over each unknown do not.
bool isShared(const BlockMatrix& A, Index cell, int r) {
  double whole = 0, apart = 0, all = 0;
  for (int c = 0; c < A.blockSize; ++c) {
    double sum = 0;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
      sum += A.block(cell, entry)(r, c);
      all += std::abs(A.block(cell, entry)(r, c));
    }
    whole += sum;
    apart += std::abs(sum);
  }
  return 20 * apart > all && 20 * std::abs(whole) < apart;
}

/// Adds the scores of one cell. Ghosts are taken to couple back as much as the other neighbours do.
void addScores(const BlockMatrix& A, Index cell, std::vector<EllipticScores>& sums) {
  struct Shares {
    double both = 0, local = 0, all = 0, equations = 0;
  };
  const int b = A.blockSize;
  DiagonalInverse<Size<0>> own({b}), other({b});
  const bool regular = own.find(A, cell);
  std::vector<std::array<Shares, 2>> shares(b);
  int neighbours = 0;
  for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
    const Index j = A.column(entry);
    const BlockRef block = A.block(cell, entry);
    if (j == cell || isZero(block, b)) continue;
    const bool isLocal = j < A.numRows();
    neighbours += static_cast<int>(isLocal);
    if (!regular) continue;
    const Index back = isLocal ? findWayBack(A, cell, j, other) : -1;
    for (int p = 0; p < b; ++p) {
      auto& [plain, transposed] = shares[p];
      const double out = std::abs(own.coupling(p, block));
      plain.all += out;
      if (isLocal) plain.local += out;
      if (back < 0) continue;
      const BlockRef mirror = A.block(j, back);
      plain.both +=
          std::min(out, std::abs(other.coupling(p, mirror)) * own.largestInRow(p) / other.largestInRow(p));
      const double in = std::abs(own.couplingByColumns(p, mirror));
      transposed.all += in;
      transposed.both += std::min(in, std::abs(other.couplingByColumns(p, block)) * own.largestInColumn(p) /
                                          other.largestInColumn(p));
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
    sums[p].shared += static_cast<int>(isShared(A, cell, p));
    for (const int side : {0, 1}) {
      const double equations = shares[p][side].equations / neighbours;
      sums[p].sides[side].score += std::min(1.0, shares[p][side].both * whole);
      sums[p].sides[side].equations += equations * equations;
      sums[p].sides[side].weakDiagonals += static_cast<int>(shares[p][side].all > 1.001);
    }
  }
}

}  // namespace

ValueSurvey surveyValues(const BlockMatrix& A) {
  ValueSurvey total;
  std::mutex guard;
  forEachSlice("iSchur::survey::values", A.numRows(), [&](Index begin, Index end) {
    ValueSurvey part;
    dispatch(A.blockSize, [&](auto size) {
      double largest = 0;
      for (Index cell = begin; cell < end; ++cell)
        if (!isPlainlySound(size, A, cell, largest)) surveyCell(A, cell, part);
      part.largest = std::max(part.largest, largest);
    });
    const auto first = [](std::int64_t a, std::int64_t b) {
      return a < 0 || b < 0 ? std::max(a, b) : std::min(a, b);
    };
    const std::lock_guard<std::mutex> lock(guard);
    total = {first(total.firstNotFinite, part.firstNotFinite), first(total.firstEmpty, part.firstEmpty),
             total.zeroDiagonals + part.zeroDiagonals, std::max(total.largest, part.largest)};
  });
  return total;
}

std::vector<double> roundTrips(const BlockMatrix& A, Index cell) {
  const int b = A.blockSize;
  std::vector<double> trips(b, 0.0);
  DiagonalInverse<Size<0>> own({b}), other({b});
  if (!own.find(A, cell)) return trips;
  for (Index entry = A.begin(cell); entry < A.end(cell); ++entry) {
    const Index j = A.column(entry);
    const Index back = j != cell && j < A.numRows() ? findWayBack(A, cell, j, other) : -1;
    if (back < 0) continue;
    const BlockRef in = A.block(cell, entry), out = A.block(j, back);
    for (int k = 0; k < b; ++k) {
      double trip = 0;
      for (int m = 0; m < b; ++m) trip += own.times(k, in, m) * other.times(m, out, k);
      trips[k] += std::abs(trip);
    }
  }
  return trips;
}

std::vector<EllipticScores> sumEllipticScores(const BlockMatrix& A, Index enough) {
  std::vector<EllipticScores> sums(A.blockSize);
  Index seen = 0, taken = 0;
  for (const Index cell : Scattered(A.numRows())) {
    if (taken >= enough) break;
    ++seen;
    const double before = sums[0].rows;
    if (A.end(cell) - A.begin(cell) > 1 || A.find(cell, cell) < 0) addScores(A, cell, sums);
    if (sums[0].rows > before) taken += weightInSample(A, cell);
  }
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
