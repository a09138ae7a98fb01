#include "policy/Penalties.hpp"

#include <cmath>

#include "kernels/Scattered.hpp"
#include "policy/Recipe.hpp"
#include "policy/Thresholds.hpp"

namespace iSchur::Details {
namespace {

using namespace Threshold;

/// The largest entry of a cell that couples to others and has no penalty; 0 on a rank without any.
double typicalSize(const Kernels::BlockMatrix& A) {
  std::vector<double> sizes;
  for (const Index cell : Kernels::Scattered(A.numRows())) {
    if (sizes.size() == glance) break;
    if (A.end(cell) - A.begin(cell) <= 1) continue;
    double& largest = sizes.emplace_back(0);
    for (const double value : A.row(cell)) largest = std::max(largest, std::abs(value));
  }
  std::sort(sizes.begin(), sizes.end());
  return sizes.empty() ? 0 : sizes[static_cast<std::size_t>(unfixed * static_cast<double>(sizes.size()))];
}

template <class Visit>
void forEachInRow(const Kernels::BlockMatrix& A, std::size_t row, const Visit& visit) {
  const std::size_t b = A.blockSize;
  const auto cell = static_cast<Index>(row / b), r = static_cast<Index>(row % b);
  for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
    for (int c = 0; c < A.blockSize; ++c)
      visit(A.column(entry) * b + c, std::abs(A.block(cell, entry)(r, c)));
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

  struct Candidate {
    std::size_t row, column;
    double size, rest;  // of the row's largest entry, and of the next
  };
  std::vector<Candidate> candidates;
  std::vector<double> others(std::size_t{1} * A.numColumns() * A.blockSize());  // column sums without them
  for (std::size_t row = 0; row < A.numRows(); ++row) {
    Candidate top{row, 0, 0, 0};
    forEachInRow(local, row, [&](std::size_t column, double size) {
      top.rest = std::max(top.rest, std::min(size, top.size));
      if (size > top.size) top.column = column, top.size = size;
    });
    const bool stands = top.size > huge * std::max(typical, top.rest);
    if (stands) candidates.push_back(top);
    forEachInRow(local, row, [&](std::size_t column, double size) {
      if (!stands || column != top.column) others[column] += size;
    });
  }
  A.halo().accumulate(others.data() + A.numRows(), others.data());
  A.halo().fetch(others.data(), others.data() + A.numRows());

  Penalties penalties{0, 0, std::vector<double>(A.numRows(), 1.0)};
  for (const Candidate& top : candidates) {
    const double natural = others[top.column] > 0 ? others[top.column] : top.rest > 0 ? top.rest : typical;
    if (top.size <= huge * natural) continue;
    penalties.weights[top.row] = natural / top.size;
    penalties.largest = std::max(penalties.largest, top.size);
    ++penalties.count;
  }
  penalties.count = A.comm().sum(penalties.count);
  penalties.largest = A.comm().max(penalties.largest);
  return penalties.count > 0 ? penalties : Penalties();
}

}  // namespace iSchur::Details
