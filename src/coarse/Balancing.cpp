#include "coarse/Balancing.hpp"

#include <cmath>
#include <queue>

#include "device/Catalogue.hpp"
#include "kernels/Scatter.hpp"

namespace iSchur::Details {
namespace {

/// In rock of high contrast a value takes this many sweeps to cross an aggregate; the levels below carry it
/// further. Later Newton steps start from the result of the first, and only smooth what has changed.
constexpr int firstRelaxations = 48, laterRelaxations = 3;

constexpr int rowRelaxations = 3;

using Branch = Balancing::Branch;

/// Grows along the couplings that are strongest both ways, by a measure that no scaling changes.
std::vector<Branch> findForest(const Kernels::BlockMatrix& A) {
  const Index n = A.numRows();
  std::vector<double> diagonal(n, 0.0), offered(n, 0.0);
  for (Index row = 0; row < n; ++row)
    if (const Index entry = A.find(row, row); entry >= 0) diagonal[row] = A.values[entry];
  std::vector<Branch> forest, best(n);
  std::priority_queue<std::pair<double, Index>> front;
  for (Index root = 0; root < n; ++root) {
    if (std::isinf(offered[root])) continue;
    best[root] = {root, -1, -1, -1};
    for (front.emplace(0, root); !front.empty();) {
      const Index i = front.top().second;
      front.pop();
      if (std::isinf(std::exchange(offered[i], HUGE_VAL))) continue;
      forest.push_back(best[i]);
      for (Index entry = A.begin(i); entry < A.end(i); ++entry) {
        const Index j = A.column(entry);
        if (j >= n || std::isinf(offered[j])) continue;
        const Index back = A.mirrorOf(i, j);
        const double strength =
            back < 0 ? 0 : (A.values[entry] / diagonal[i]) * (A.values[back] / diagonal[j]);
        if (!(strength > offered[j]) || std::isinf(strength)) continue;
        best[j] = {j, i, back, entry};
        front.emplace(offered[j] = strength, j);
      }
    }
  }
  return forest;
}

}  // namespace

Balancing::Balancing(MatrixPtr A, Balance kind, bool symmetric, Device* device)
    : A_(std::move(A)),
      kind_(symmetric && kind == Balance::Weights ? Balance::Off : kind),
      followsForest_(kind != Balance::Weights && !symmetric),
      device_(device),
      inflows_("iSchur::balance::in", A_->numColumns()) {
  if (kind == Balance::Both) columns_.assign(A_->numColumns(), 1.0);
  if (!symmetric) rows_.resize(A_->numCells());
  if (followsForest_) forest_ = findForest(A_->local());
  if (device != nullptr)
    placedRows_ = {device, "", rows_.size()}, placedColumns_ = {device, "", columns_.size()};
  if (device != nullptr && kind_ == Balance::Weights) A_->on(device).pattern->byColumn();
  refreshOnHost();
}

void Balancing::refresh() {
  device_ != nullptr&& kind_ == Balance::Weights ? relaxRowsOnDevice() : refreshOnHost();
}

void Balancing::refreshOnHost() {
  if (kind_ == Balance::Both) relaxColumns();
  if (followsForest_) symmetrizeRows();
  if (kind_ == Balance::Weights) relaxRows();
  placedRows_.take(rows_.data());
  placedColumns_.take(columns_.data());
}

Kernels::PlacedScaling Balancing::placedScaling() const {
  if (device_ == nullptr) return {scaling().rows, scaling().columns};
  return {rows_.empty() ? placedColumns_.data() : placedRows_.data(), placedColumns_.data()};
}

Kernels::Scaling Balancing::scaling() const {
  const double* columns = columns_.empty() ? nullptr : columns_.data();
  return {rows_.empty() ? columns : rows_.data(), columns};
}

std::size_t Balancing::bytes() const {
  return Kernels::bytesOf(forest_, rows_, columns_, columns_, placedRows_, placedColumns_, inflows_);
}

/// Symmetric Gauss-Seidel on A v = 0.
void Balancing::relaxColumns() {
  const Kernels::BlockMatrix& A = A_->local();
  const Index n = A.numRows();
  const auto relax = [&](Index row) {
    double diagonal = 0, sum = 0;
    for (Index entry = A.begin(row); entry < A.end(row); ++entry)
      A.column(entry) == row ? diagonal = A.values[entry]
                             : sum -= A.values[entry] * columns_[A.column(entry)];
    const double value = sum / diagonal;
    if (value > 1e-30 && value < 1e30) columns_[row] = value;
  };
  const bool isFirst = !firstColumns_;
  if (!isFirst) columns_ = *firstColumns_;
  for (int sweep = 0; sweep < 2 * (isFirst ? firstRelaxations : laterRelaxations); ++sweep) {
    for (Index i = 0; i < n; ++i) relax(sweep % 2 == 0 ? i : n - 1 - i);
    A_->halo().fetch(columns_.data(), columns_.data() + n);
  }
  if (isFirst) firstColumns_ = columns_;
}

/// Damped Jacobi on the couplings' share of A^T r = 0: as much is to flow out of a row as into it.
void Balancing::relaxRows() {
  const Kernels::BlockMatrix& A = A_->local();
  const Index n = A.numRows();
  const auto in = Kernels::allocate<double>("iSchur::balance::in", A_->numColumns());
  const auto out = Kernels::allocate<double>("iSchur::balance::out", n);
  const double* values = A.values.data();
  const Kernels::Scatter scatter(A, A_->numColumns());
  Kernels::forEachSlice("iSchur::balance::out", n, [&](Index row, Index end) {
    for (; row < end; ++row) {
      double sum = 0;
      for (Index entry = A.begin(row), last = A.end(row); entry < last; ++entry)
        sum += A.column(entry) == row ? 0 : std::abs(values[entry]);
      out[row] = sum;
      rows_[row] = 1;
    }
  });
  for (int sweep = 0; sweep < rowRelaxations; ++sweep) {
    std::fill_n(in.data(), in.size(), 0.0);
    scatter.forEachEntry("iSchur::balance::in", [&, sums = in.data()](Index row) {
      return [=, scale = rows_[row]](Index entry, Index column) {
        sums[column] += column == row ? 0 : scale * std::abs(values[entry]);
      };
    });
    A_->halo().accumulate(in.data() + n, in.data());
    Kernels::forEachSlice("iSchur::balance::rows", n, [&](Index row, Index end) {
      for (; row < end; ++row) rows_[row] = Portable::evenedScale(rows_[row], in[row], out[row]);
    });
  }
}

void Balancing::relaxRowsOnDevice() {
  const Kernels::PlacedMatrix<double>& A = A_->on(device_);
  const Out in = inflows_.on(device_);
  Kernels::fill(placedRows_.size(), 1, placedRows_.data());
  for (int sweep = 0; sweep < rowRelaxations; ++sweep) {
    launch(*device_, Portable::Inflows{A.view(), A.pattern->byColumn(), inflows_.size(), placedRows_.read(),
                                       in.write()});
    A_->halo().accumulate(in + A_->numCells(), in);
    launch(*device_, Portable::EvenOutRows{A.view(), in.read(), placedRows_.write()});
  }
}

void Balancing::symmetrizeRows() {
  const Kernels::BlockMatrix& A = A_->local();
  const Kernels::Scaling by = scaling();
  for (const auto& [row, parent, toParent, fromParent] : forest_) {
    double size = 1 / by.column(row);
    if (parent >= 0) {
      size = std::abs(rows_[parent] * A.values[fromParent] * by.column(row) /
                      (A.values[toParent] * by.column(parent)));
      if (!(size > 1e-60 && size < 1e60)) size = rows_[parent];
    }
    const Index diagonal = A.find(row, row);
    rows_[row] = std::copysign(size, diagonal < 0 ? 1 : A.values[diagonal]);
  }
}

}  // namespace iSchur::Details
