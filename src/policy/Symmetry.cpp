#include "policy/Symmetry.hpp"

#include <numeric>

#include "kernels/Product.hpp"
#include "kernels/Survey.hpp"
#include "krylov/TrialSolve.hpp"

namespace iSchur::Details {
namespace {

constexpr Index sampledCells = 200;

/// Multigrid leads conjugate gradients straight to the smooth vectors on which a shifted Laplacian is
/// negative, so a few steps tell whether a matrix is definite.
constexpr int fewSteps = 3;

/// Exact factors of up to so many rows and entries take seconds at worst. They are worth that where the
/// residual takes over `manySteps` to fall by `enough`, which promises over a hundred iterations.
constexpr Global mostExactRows = 50000, mostExactEntries = 1000000;
constexpr int manySteps = 25;
constexpr double enough = 1e-2;

}  // namespace

bool looksSymmetric(const DistributedMatrix& A) {
  const int found = Kernels::sampleSymmetry(A.local(), sampledCells);
  return A.comm().max(Global{found < 0 ? 2 : found}) == 1;
}

bool callsForSymmetry(const Recipe& recipe, const DistributedMatrix& A, const UserData& data) {
  const Options& given = recipe.given();
  const bool isLeftOpen =
      recipe.isOpen("symmetric") && recipe.isOpen("coarse") &&
      (given.method == MethodKind::Auto || given.method == MethodKind::ISchur) &&
      (given.combine == Combine::Auto || given.combine == Combine::Enclosed) &&
      (given.cycle.presmoothing == Presmoothing::Auto || given.cycle.presmoothing == Presmoothing::All) &&
      given.matching != Switch::On && given.reuse != Switch::On && given.balance != Balance::Rows &&
      !data.weights && !data.coarseSolver && data.coarseVectors.empty();
  return isLeftOpen && looksSymmetric(A);
}

void chooseSymmetry(Recipe& recipe, bool isCalledFor) {
  recipe.choose(
      "symmetric", isCalledFor ? Truth::Yes : Truth::No,
      isCalledFor
          ? "The matrix is symmetric with a positive diagonal, so conjugate gradients may be in use."
          : "The matrix is not symmetric with a positive diagonal, or your settings ask for another form.");
}

Definiteness tryDefinite(const DistributedMatrix& A, const Method& M) {
  const bool isSmall = A.cells().globalSize() * A.blockSize() <= mostExactRows &&
                       A.comm().sum(static_cast<Global>(A.local().values.size())) <= mostExactEntries;
  const std::size_t size = A.numRows();
  const auto work = Kernels::filled("iSchur::trial::work", 3 * size, 0.0);
  double *r = work.data(), *z = r + size, *p = z + size;
  for (std::size_t i = 0; i < size; ++i) r[i] = noise(A, i);
  const auto dot = [&](const double* x, const double* y) {
    return A.comm().sum(std::inner_product(x, x + size, y, 0.0));
  };
  const double first = dot(r, r);
  double last = 1;
  for (int step = 0; step < (isSmall ? manySteps : fewSteps); ++step) {
    M.apply(r, z);
    const double product = dot(r, z);
    Kernels::update(size, 1, z, product / std::exchange(last, product), p);
    A.multiply(p, z);
    const double curvature = dot(p, z);
    if (!(product > 0 && curvature > 0)) return Definiteness::Indefinite;
    Kernels::update(size, -product / curvature, z, 1, r);
    if (dot(r, r) <= enough * enough * first) return Definiteness::Definite;
  }
  return isSmall ? Definiteness::SlowAndSmall : Definiteness::Definite;
}

void chooseExactSolve(Recipe& recipe, const DistributedMatrix& A) {
  const std::string reason =
      "In a trial of " + std::to_string(manySteps) +
      " steps multigrid was slow, and the matrix is small enough to be solved exactly.";
  recipe.settle("coarse size", A.cells().globalSize() * A.blockSize(), reason);
  recipe.settle("elliptic unknowns", UnknownSet::Together, reason);
}

}  // namespace iSchur::Details
