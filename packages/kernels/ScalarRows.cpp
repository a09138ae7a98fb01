#include "kernels/ScalarRows.hpp"

#include <utility>

#include "kernels/Lanes.hpp"
#include "kernels/Pivots.hpp"

namespace iSchur::Kernels {
namespace {

/// Under compensation the dense array is all zeros between rows. The row's own values are then taken out of
/// it first, and whatever is left has been dropped.
template <bool compensates, class T>
ISCHUR_INLINE Index eliminateRows(const EliminationTask& task, const FactorValues<T>& values,
                                  const Index* pivotRowOf, double* row, double scale, Index i, Index end) {
  const Index* cells = task.pattern.subdomains.interiors.columns.data();
  const Index *left = task.pattern.lower.columns.data(), *leftOffsets = task.pattern.lower.offsets.data();
  const Index *right = task.pattern.upper.columns.data(), *offsets = task.pattern.upper.offsets.data();
  const Index *given = task.A.own.columns.data(), *givenOffsets = task.A.own.offsets.data();
  const Index numOwn = task.A.own.numRows();
  const double* entries = task.A.own.values.data();
  T *lower = values.lower.data(), *upper = values.upper.data(), *pivots = values.inversePivots.data();
  const double unscale = 1 / scale, largest = vanishing / scale;
  std::vector<double> kept;
  for (; i < end; ++i) {
    const Index cell = cells[i];
    const std::size_t leftBegin = leftOffsets[i], leftEnd = leftOffsets[i + 1];
    const std::size_t rightBegin = offsets[i], rightEnd = offsets[i + 1];
    const auto forEachGiven = [&](const auto& visit) {
      for (std::size_t e = givenOffsets[cell], last = givenOffsets[cell + 1]; e < last; ++e)
        visit(row[__builtin_expect(given[e] < numOwn, 1) ? given[e] : task.A.cellOfGhost(given[e])],
              entries[e]);
    };
    if constexpr (!compensates) {
      row[cell] = 0;
      for (std::size_t e = leftBegin; e < leftEnd; ++e) row[left[e]] = 0;
      for (std::size_t e = rightBegin; e < rightEnd; ++e) row[right[e]] = 0;
    }
    forEachGiven([](double& place, double value) { place = value; });
    const double first = row[cell];
    for (std::size_t e = leftBegin; e < leftEnd; ++e) {
      const double factor = row[left[e]];
      const std::size_t k = pivotRowOf[left[e]], last = offsets[k + 1];
      std::size_t u = offsets[k];
      for (; u + 1 < last; u += 2) {
        double *const one = row + right[u], *const other = row + right[u + 1];
        const double a = *one - factor * upper[u], b = *other - factor * upper[u + 1];
        *one = a, *other = b;
      }
      if (u < last) row[right[u]] -= factor * upper[u];
    }

    double pivot = row[cell];
    if constexpr (compensates) {
      if (const std::size_t length = leftEnd - leftBegin + rightEnd - rightBegin; kept.size() < length)
        kept.resize(length);
      double *to = kept.data(), dropped = 0;
      row[cell] = 0;
      for (std::size_t e = rightBegin; e < rightEnd; ++e) *to++ = std::exchange(row[right[e]], 0.0);
      for (std::size_t e = leftBegin; e < leftEnd; ++e) *to++ = std::exchange(row[left[e]], 0.0);
      for (std::size_t e = leftBegin; e < leftEnd; ++e)
        for (std::size_t k = pivotRowOf[left[e]], u = offsets[k], last = offsets[k + 1]; u < last; ++u)
          dropped += std::abs(std::exchange(row[right[u]], 0.0));
      forEachGiven([&, nowhere = row + task.A.nowhere()](double& place, double value) {
        if (std::exchange(place, 0.0) != 0 || &place == nowhere) dropped += std::abs(value);
      });
      pivot += std::copysign(dropped, first);
    }

    const double inverse = 1 / pivot, size = std::abs(pivot) + std::abs(first), *next = kept.data();
    double squares = 0;
    const auto keep = [&](double value) {
      squares += value * value;
      return static_cast<T>(value);
    };
    for (std::size_t e = rightBegin; e < rightEnd; ++e)
      upper[e] = keep((compensates ? *next++ : row[right[e]]) * inverse);
    for (std::size_t e = leftBegin; e < leftEnd; ++e)
      lower[e] = keep((compensates ? *next++ : row[left[e]]) * inverse);
    pivots[i] = keep(inverse * unscale);
    if (!(std::abs(inverse) * size < floatCondition && size <= largest && squares <= floatSquares)) break;
  }
  return i;
}

}  // namespace

template <class T>
Index eliminatePlainRows(const EliminationTask& task, const FactorValues<T>& values, const Index* pivotRowOf,
                         double* dense, double scale, Index first, Index end) {
  if (task.dropping.relaxation != 0) return first;
  runTuned<1>(1, [&](Size<1> /*size*/) {
    first = task.dropping.compensates
                ? eliminateRows<true>(task, values, pivotRowOf, dense, scale, first, end)
                : eliminateRows<false>(task, values, pivotRowOf, dense, scale, first, end);
  });
  return first;
}

template Index eliminatePlainRows(const EliminationTask&, const FactorValues<float>&, const Index*, double*,
                                  double, Index, Index);
template Index eliminatePlainRows(const EliminationTask&, const FactorValues<double>&, const Index*, double*,
                                  double, Index, Index);

}  // namespace iSchur::Kernels
