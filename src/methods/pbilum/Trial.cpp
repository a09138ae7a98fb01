#include "methods/pbilum/Trial.hpp"

#include <cmath>

#include "methods/pbilum/Ordering.hpp"

namespace iSchur::Details::Pbilum {
namespace {

using Verdict = TrialSolve::Verdict;

bool differWidely(const Communicator& comm, const std::vector<double>& scale) {
  double largest = 0, largestInverse = 0;
  for (const double factor : scale) {
    largest = std::max(largest, factor);
    largestInverse = std::max(largestInverse, 1 / factor);
  }
  largest = comm.max(largest);
  return largest * comm.max(largestInverse) > 1e6;
}

Verdict charged(const Verdict& verdict, const DistributedMatrix& A, const Method& M, const Stage& stage) {
  constexpr Global workPerRow = 30;  // of orthogonalization, in the middle of a cycle
  Tally held;
  M.tally(held);
  const Global step = held.storedEntries + A.local().numEntries() + workPerRow * A.numCells();
  stage.budget->charge(A.comm(), static_cast<double>(verdict.iterations * step));
  return verdict;
}

Verdict convergesWithin(double steps, const DistributedMatrix& A, const Method& M, const Stage& stage,
                        const Scales* scales) {
  const auto run = [&](const Scales* units) {
    return charged(TrialSolve(A, M, stage.options.iterates(), units).convergesWithin(steps), A, M, stage);
  };
  const Verdict verdict = run(nullptr);
  if (!verdict.passed || scales == nullptr || !differWidely(A.comm(), scales->rows)) return verdict;
  // Errors that are small in the copy can be large in the residual that the user measures.
  return run(scales);
}

}  // namespace

Verdict judge(const DistributedMatrix& A, const Method& M, const Stage& stage, const Scales* scales) {
  // On a large grid, slow convergence is normal and new factors are dear. If the matrix is also diagonally
  // dominant, its factors are stable, and a good start is evidence enough.
  const bool large = A.cells().globalSize() > 50000;
  if (large && !A.comm().any(!isDominant(A.local()))) {
    const Verdict verdict =
        charged(TrialSolve(A, M, stage.options.iterates(), nullptr).reaches(3e-4, 10), A, M, stage);
    if (verdict.passed) return verdict;
  }
  return convergesWithin(large ? 100 : 50, A, M, stage, scales);
}

bool willDo(const DistributedMatrix& A, const Method& M, const Verdict& failed, const Stage& stage,
            const Scales* scales) {
  // Restarts slow GMRES down, so the forecast must stay well below a solve's usual limit.
  constexpr double tolerableSteps = 250;
  // The forecast is no better than the mean rate so far, which may spare the trial.
  if (!(std::pow(failed.residual, tolerableSteps / failed.iterations) <= SolveOptions().tolerance))
    return false;
  return convergesWithin(tolerableSteps, A, M, stage, scales).passed;
}

}  // namespace iSchur::Details::Pbilum
