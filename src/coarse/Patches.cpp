#include "coarse/Patches.hpp"

#include <cmath>

#include "kernels/Aggregation.hpp"
#include "kernels/Product.hpp"
#include "kernels/Strengths.hpp"
#include "krylov/TrialSolve.hpp"

namespace iSchur::Details {
namespace {

Kernels::Aggregates findPatches(const DistributedMatrix& A, const Components& components) {
  const Kernels::BlockMatrix& local = A.local();
  const std::vector<float> strengths = Kernels::couplingStrengths(local, true);
  Kernels::Couplings graph(local.numRows(), strengths.size());
  for (Index cell = 0, size = 0; cell < local.numRows(); ++cell) {
    graph.begins(cell) = size;
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) {
      graph.columns(size) = local.column(entry);
      graph.strengths(size) = strengths[entry];
      size += static_cast<Index>(strengths[entry] > 0);
    }
    graph.ends(cell) = size;
  }
  components.separate(graph);
  // Exact factors fill far less in a plane, where the patches can thus be more.
  const int digits = std::ilogb(A.cells().globalSize() + 1);
  return Kernels::findAggregates(
      graph,
      std::max(components.count * A.blockSize() == 2 ? std::min(digits / 3 + 1, digits / 2) : digits / 2, 1));
}

/// Makes the shapes orthonormal on each patch, and zero where they depend on the others or there is no patch.
void orthonormalize(Vectors& shapes, const Kernels::Aggregates& patches, std::size_t b) {
  const std::size_t rows = patches.of.size() * b;
  const auto patchOf = [&](std::size_t row) { return patches.of[row / b] + 1; };
  const auto dots = [&](const std::vector<double>& x, const std::vector<double>& y) {
    std::vector<double> sums(patches.count + 1, 0.0);
    for (std::size_t row = 0; row < rows; ++row) sums[patchOf(row)] += x[row] * y[row];
    return sums;
  };
  for (auto shape = shapes.begin(); shape != shapes.end(); ++shape) {
    const std::vector<double> before = dots(*shape, *shape);
    for (auto earlier = shapes.begin(); earlier != shape; ++earlier) {
      const std::vector<double> parts = dots(*shape, *earlier);
      for (std::size_t row = 0; row < rows; ++row) (*shape)[row] -= parts[patchOf(row)] * (*earlier)[row];
    }
    const std::vector<double> after = dots(*shape, *shape);
    for (std::size_t row = 0; row < rows; ++row) {
      const Index at = patchOf(row);
      (*shape)[row] = at > 0 && after[at] > 1e-16 * before[at] ? (*shape)[row] / std::sqrt(after[at]) : 0;
    }
  }
}

}  // namespace

Vectors findSlowErrors(const DistributedMatrix& A, const Method& M, int dimensions) {
  constexpr int steps = 12;  // which leave only the errors that would take many more
  const std::size_t rows = A.numRows(), b = A.blockSize();
  const int count = dimensions + 1;  // with fewer, chance leaves a patch without its rotation
  Vectors shapes(b + count, std::vector<double>(rows, 0.0));
  for (std::size_t row = 0; row < rows; ++row) shapes[row % b][row] = 1;
  std::vector<double> r(rows), z(rows);
  for (int k = 0; k < count; ++k) {
    std::vector<double>& error = shapes[b + k];
    for (std::size_t row = 0; row < rows; ++row)
      error[row] = noise(A, row + k * A.cells().globalSize() * b) - 0.5;
    for (int step = 0; step < steps; ++step) {
      A.multiply(error.data(), r.data());
      M.apply(r.data(), z.data());
      Kernels::update(rows, -1, z.data(), 1, error.data());
    }
  }
  return shapes;
}

CoarseSpacePtr makePatchSpace(const MatrixPtr& A, Vectors shapes, const Components& components) {
  Kernels::Aggregates patches;
  A->comm().agree([&] {
    patches = findPatches(*A, components);
    orthonormalize(shapes, patches, A->blockSize());
  });
  std::replace(patches.of.begin(), patches.of.end(), Kernels::noAggregate, 0);
  return makeSubdomainSpace(A, Partition(patches.of), nullptr, shapes);
}

}  // namespace iSchur::Details
