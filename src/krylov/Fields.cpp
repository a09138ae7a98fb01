#include "krylov/Fields.hpp"

#include <cfloat>
#include <cmath>
#include <numeric>

#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {
namespace {

/// A gap of so many binary digits parts two fields. Elements and boundaries alone leave narrower ones.
constexpr int gap = 5;

/// A small field has under this share of the unknowns. The largest few of them tell rows apart.
constexpr double smallShare = 0.05;
constexpr std::size_t mostSmall = 6;

/// A part of a field counts for at least this share of its main part.
constexpr double leastPart = 0.03;

}  // namespace

Fields::Fields(Communicator comm, std::vector<int> kinds, int count)
    : comm_(std::move(comm)), of_(std::move(kinds)) {
  countMembers(count);
}

void Fields::countMembers(int fields) {
  std::vector<Global> counts(fields, 0);
  for (const int field : of_) ++counts[field];
  comm_.sumInPlace(counts.data(), fields);
  members_.assign(counts.begin(), counts.end());
}

void Fields::splitByScale(const DistributedMatrix& A, bool transposed) {
  const int b = A.blockSize();
  std::vector<double> scales(of_.size(), 0.0);
  for (Index cell = 0; cell < A.numCells(); ++cell)
    if (const Index entry = A.local().find(cell, cell); entry >= 0)
      for (int k = 0; k < b; ++k) scales[std::size_t{1} * cell * b + k] = A.local().block(cell, entry)(k, k);
  split(scales);
  A.multiplyMagnitudes(std::vector(of_.size(), 1.0).data(), scales.data(), !transposed);
  split(scales);
}

void Fields::split(const std::vector<double>& scales) {
  // Zeros get a place of their own, a gap below all others.
  std::vector<int> places(of_.size());
  double bounds[] = {DBL_MIN_EXP, -DBL_MAX_EXP};
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!std::isnormal(scales[i])) continue;
    places[i] = std::ilogb(scales[i]);
    bounds[0] = std::max<double>(bounds[0], places[i]);
    bounds[1] = std::max<double>(bounds[1], -places[i]);
  }
  comm_.maxInPlace(bounds, 2);
  const int zero = -static_cast<int>(bounds[1]) - gap - 1,
            width = std::max(static_cast<int>(bounds[0]) - zero, 0) + 1;
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = std::isnormal(scales[i]) ? places[i] - zero : 0;
  split(std::move(places), width, gap);
}

void Fields::splitByNeighbours(const DistributedMatrix& A) {
  const double all = std::accumulate(members_.begin(), members_.end(), 0.0);
  std::vector<int> small, bits(members_.size(), 0);
  for (int field = 0; field < static_cast<int>(members_.size()); ++field)
    if (members_[field] < smallShare * all) small.push_back(field);
  if (small.empty()) return;
  std::stable_sort(small.begin(), small.end(), [&](int a, int b) { return members_[a] > members_[b]; });
  small.resize(std::min(small.size(), mostSmall));
  for (std::size_t k = 0; k < small.size(); ++k) bits[small[k]] = 1 << k;

  const std::size_t b = A.blockSize();
  std::vector<double> ofColumn(A.numColumns() * b);
  for (std::size_t i = 0; i < of_.size(); ++i) ofColumn[i] = bits[of_[i]];
  A.halo().fetch(ofColumn.data(), ofColumn.data() + of_.size());
  std::vector<int> touched(of_.size(), 0);
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    const Kernels::BlockRow row = A.local().row(cell);
    for (std::size_t k = 0; k < row.length; ++k)
      for (int c = 0; c < A.blockSize(); ++c)
        if (const auto bit = static_cast<int>(ofColumn[row.columns[k] * b + c]); bit != 0)
          for (int r = 0; r < A.blockSize(); ++r) touched[cell * b + r] |= row[k](r, c) != 0 ? bit : 0;
  }
  const std::vector<int> origins = split(std::move(touched), 1 << small.size(), 0);
  for (const int origin : origins) {
    const auto [first, last] = std::equal_range(origins.begin(), origins.end(), origin);
    const auto parts = members_.begin() + (first - origins.begin());
    mainParts_.push_back(
        static_cast<int>(std::max_element(parts, parts + (last - first)) - members_.begin()));
  }
}

void Fields::relate(std::vector<double>& sizes) const {
  for (std::size_t i = 0; i < mainParts_.size(); ++i)
    sizes[i] = std::max(sizes[i], leastPart * sizes[mainParts_[i]]);
}

std::vector<int> Fields::split(std::vector<int> places, int width, int apart) {
  std::vector<double> taken(members_.size() * width, 0.0);
  for (std::size_t i = 0; i < places.size(); ++i) taken[places[i] += of_[i] * width] = 1;
  comm_.maxInPlace(taken.data(), static_cast<int>(taken.size()));

  std::vector<int> fieldAt(taken.size()), origins;
  for (int place = 0, last = 0; place < static_cast<int>(taken.size()); ++place) {
    if (taken[place] == 0) continue;
    if (origins.empty() || origins.back() != place / width || place - last > apart)
      origins.push_back(place / width);
    fieldAt[last = place] = static_cast<int>(origins.size()) - 1;
  }
  for (std::size_t i = 0; i < places.size(); ++i) of_[i] = fieldAt[places[i]];
  countMembers(static_cast<int>(origins.size()));
  return origins;
}

// Where squares would overflow or vanish, they are taken again in units of each field's largest value.
std::vector<double> Fields::sizesOf(const double* v) const {
  const auto count = static_cast<int>(members_.size());
  std::vector<double> units(count, 1.0), sizes(count);
  const auto sumSquares = [&] {
    sizes = Kernels::sumInRuns("iSchur::judge::fields", of_.size(), count,
                               [&](std::size_t i, std::size_t end, double* sums) {
                                 for (; i < end; ++i) sums[of_[i]] += std::pow(v[i] * units[of_[i]], 2);
                               });
    comm_.sumInPlace(sizes.data(), count);
  };
  sumSquares();
  if (!std::all_of(sizes.begin(), sizes.end(), VectorSpace::isSafeSquare)) {
    std::fill(units.begin(), units.end(), DBL_MIN);
    for (std::size_t i = 0; i < of_.size(); ++i)
      if (std::abs(v[i]) > units[of_[i]]) units[of_[i]] = std::abs(v[i]);
    comm_.maxInPlace(units.data(), count);
    for (double& unit : units) unit = 1 / unit;
    sumSquares();
  }
  for (int field = 0; field < count; ++field)
    sizes[field] = std::sqrt(sizes[field] / std::max(members_[field], 1.0)) / units[field];
  return sizes;
}

}  // namespace iSchur::Details
