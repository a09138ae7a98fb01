#include "policy/Links.hpp"

#include <cmath>

#include "matrix/Mirror.hpp"

namespace iSchur::Details {
namespace {

/// Terms that should cancel leave less than this share of the diagonal, with either sign.
constexpr double cancelled = 1e-12;

Link classify(double out, double in, double own, double other) {
  if (out == 0) return Link::None;
  if (own == 0 || other == 0) return Link::Foreign;
  if (in == 0) return std::abs(out) > cancelled * std::abs(own) ? Link::Foreign : Link::None;
  const double product = (out / own) * (in / other);
  return std::abs(product) < cancelled * cancelled ? Link::None
         : product > 0 && product <= 1 + cancelled ? Link::Kindred
                                                   : Link::Foreign;
}

}  // namespace

bool hasAscendingRows(const Kernels::Pattern& A) {
  bool ascend = true;
  for (Index row = 0, rows = A.numRows(); row < rows && ascend; ++row) {
    for (Index entry = A.begin(row), last = -1; entry < A.end(row); ++entry)
      if (A.column(entry) < rows) ascend = ascend && std::exchange(last, A.column(entry)) < A.column(entry);
  }
  return ascend;
}

Links::Links(const DistributedMatrix& A)
    : ofEntry(A.local().numEntries()), diagonals(A.numCells()), isLone(A.numCells()) {
  const Kernels::BlockMatrix& local = A.local();
  const Index rows = A.numCells(), *columns = local.columns.data();
  const double* values = local.values.data();
  for (Index i = 0; i < rows; ++i) {
    const Index at = local.find(i, i);
    diagonals[i] = at < 0 ? 0 : values[at];
    Index other = local.begin(i);
    while (other < local.end(i) && (other == at || values[other] == 0)) ++other;
    isLone[i] = static_cast<char>(other == local.end(i));
  }
  diagonals = A.withGhosts(std::move(diagonals));
  isLone = A.withGhosts(std::move(isLone));
  const std::vector<MirrorImage> images = fetchMirrorImages(A, [&](Index entry) { return values[entry]; });

  // The rows are visited in order, so each is searched for its mirror entries only once.
  std::vector<Index> next(local.offsets.data(), local.offsets.data() + rows);
  const auto mirrorOf = [&](Index i, Index j) {
    if (j >= rows) {
      const MirrorImage wanted{A.globalCell(i), A.globalCell(j), 0};
      const auto found = std::lower_bound(images.begin(), images.end(), wanted);
      return found != images.end() && !(wanted < *found) ? found->value : 0;
    }
    Index at = next[j];
    const Index end = local.end(j);
    while (at < end && (columns[at] < i || columns[at] >= rows)) ++at;
    const bool isThere = at < end && columns[at] == i;
    next[j] = at + static_cast<Index>(isThere);
    return isThere ? values[at] : 0;
  };
  for (Index i = 0; i < rows; ++i) {
    for (Index entry = local.begin(i); entry < local.end(i); ++entry) {
      const Index j = columns[entry];
      ofEntry[entry] = j == i || isLone[j] != 0
                           ? Link::None
                           : classify(values[entry], mirrorOf(i, j), diagonals[i], diagonals[j]);
    }
  }
}

}  // namespace iSchur::Details
