#include "policy/Symmetry.hpp"

#include "kernels/Sampling.hpp"
#include "krylov/TrialSolve.hpp"

namespace iSchur::Details {
namespace {

/// A x = A^T x for a random x, in every row, to the rounding of its diagonal.
bool isSymmetricThroughout(const DistributedMatrix& A) {
  const std::size_t size = A.numRows(), b = A.blockSize();
  const auto work = Kernels::allocate<double>("iSchur::symmetry::work", 2 * size);
  double *x = work.data(), *difference = x + size;
  for (std::size_t i = 0; i < size; ++i) x[i] = noise(A, i);
  A.multiplyTranspose(x, difference);
  A.residual(difference, x, difference);
  bool holds = true;
  for (Index cell = 0; cell < A.numCells() && holds; ++cell) {
    const Index at = A.local().find(cell, cell);
    for (int r = 0; r < A.blockSize(); ++r)
      holds = holds && at >= 0 &&
              std::abs(difference[cell * b + r]) < Kernels::rounding * A.local().block(cell, at)(r, r);
  }
  return !A.comm().any(!holds);
}

/// Whether a sample of the rows is symmetric and has a positive diagonal.
bool looksSymmetric(const DistributedMatrix& A) {
  const int found = Kernels::sampleSymmetry(A.sampled(Kernels::glance), Kernels::glance);
  return A.comm().max(Global{found < 0 ? 2 : found}) == 1;
}

}  // namespace

bool callsForSymmetry(const Recipe& recipe, const DistributedMatrix& A, bool isGuess) {
  return recipe.isOpen(&Options::symmetric) &&
         (recipe.given().definite || (looksSymmetric(A) && (isGuess || isSymmetricThroughout(A))));
}

bool hasSymmetryChanged(const Recipe& recipe, const DistributedMatrix& A) {
  if (recipe.options().method != MethodKind::ISchur || !recipe.isOpen(&Options::symmetric)) return false;
  return callsForSymmetry(recipe, A, recipe.options().isSymmetric()) != recipe.options().isSymmetric();
}

void ruleOutSymmetry(Recipe& recipe, const UserData& data) {
  const Options& given = recipe.given();
  const bool isLeftOpen =
      recipe.isOpen(&Options::coarse) &&
      (given.method == MethodKind::Auto || given.method == MethodKind::ISchur) &&
      (given.combine == Combine::Auto || given.combine == Combine::Enclosed) &&
      (given.cycle.presmoothing == Presmoothing::Auto || given.cycle.presmoothing == Presmoothing::All) &&
      given.matching != Switch::On && given.reuse != Switch::On && given.balance != Balance::Rows &&
      !data.weights && !data.coarseSolver && data.coarseVectors.empty();
  if (!isLeftOpen && !standsAlone(given.method))
    recipe.settle(&Options::symmetric, Truth::No, "Your settings ask for another form.");
}

}  // namespace iSchur::Details
