#include "policy/Penalties.hpp"

#include <cmath>

#include "kernels/Survey.hpp"
#include "policy/Recipe.hpp"
#include "policy/Thresholds.hpp"

namespace iSchur::Details {
namespace {

using namespace Threshold;

/// The largest entry of a cell that couples to others and has no penalty; 0 on a rank without any.
double typicalSize(const Kernels::BlockMatrix& A) {
  const std::size_t size = static_cast<std::size_t>(A.blockSize) * A.blockSize;
  std::vector<double> sizes;
  for (const Index cell : Kernels::Scattered(A.numRows())) {
    if (sizes.size() == glance) break;
    if (A.end(cell) - A.begin(cell) <= 1) continue;
    double& largest = sizes.emplace_back(0);
    for (std::size_t k = A.begin(cell) * size; k < A.end(cell) * size; ++k)
      largest = std::max(largest, std::abs(A.values[k]));
  }
  std::sort(sizes.begin(), sizes.end());
  return sizes.empty() ? 0 : sizes[static_cast<std::size_t>(unfixed * static_cast<double>(sizes.size()))];
}

template <class Visit>
void forEachInRow(const Kernels::BlockMatrix& A, std::size_t row, const Visit& visit) {
  const std::size_t b = A.blockSize;
  const auto cell = static_cast<Index>(row / b), r = static_cast<Index>(row % b);
  for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
    for (int c = 0; c < A.blockSize; ++c) visit(A.column(entry) * b + c, A.block(cell, entry)(r, c));
}

}  // namespace

std::string Penalties::note() const {
  return std::to_string(count) + " rows fix their unknown by a penalty of up to " + figure(largest) +
         ". They can make |b - A x| / |b| small while the other rows are far from solved. iSchur's own "
         "solver allows for that; with another, scale those rows down, or judge the preconditioned residual.";
}

Penalties findPenalties(const DistributedMatrix& A, double largest) {
  const Kernels::BlockMatrix& local = A.local();
  const double own = typicalSize(local);
  double bounds[] = {largest, own > 0 ? -own : -HUGE_VAL};
  A.comm().maxInPlace(bounds, 2);
  const double typical = -bounds[1];
  if (!(bounds[0] > huge * typical)) return {};

  std::vector<std::pair<Penalties::Pin, double>> candidates;  // with the next largest entry of the row
  std::vector<double> others(std::size_t{1} * A.numColumns() * A.blockSize(),
                             0.0);  // each column's sum without them
  for (std::size_t row = 0; row < A.numRows(); ++row) {
    Penalties::Pin top{row, 0, 0};
    double rest = 0;
    forEachInRow(local, row, [&](std::size_t column, double value) {
      rest = std::max(rest, std::min(std::abs(value), std::abs(top.value)));
      if (std::abs(value) > std::abs(top.value)) top = {row, column, value};
    });
    const bool stands = std::abs(top.value) > huge * std::max(typical, rest);
    if (stands) candidates.emplace_back(top, rest);
    forEachInRow(local, row, [&](std::size_t column, double value) {
      if (!stands || column != top.column) others[column] += std::abs(value);
    });
  }
  A.halo().accumulate(others.data() + A.numRows(), others.data());
  A.halo().fetch(others.data(), others.data() + A.numRows());

  Penalties penalties{0, 0, std::vector<double>(A.numRows(), 1.0), {}};
  std::vector<bool> isPinned(A.numRows());
  for (const auto& [top, rest] : candidates) {
    const double natural = others[top.column] > 0 ? others[top.column] : rest > 0 ? rest : typical;
    if (std::abs(top.value) <= huge * natural) continue;
    penalties.weights[top.row] = natural / std::abs(top.value);
    penalties.largest = std::max(penalties.largest, std::abs(top.value));
    if (top.column < A.numRows() && !isPinned[top.column]) {
      penalties.pins.push_back(top);
      isPinned[top.column] = true;
    }
    ++penalties.count;
  }
  penalties.count = A.comm().sum(penalties.count);
  penalties.largest = A.comm().max(penalties.largest);
  return penalties.count > 0 ? penalties : Penalties();
}

}  // namespace iSchur::Details
