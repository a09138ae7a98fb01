#pragma once

#include "base/UserData.hpp"
#include "krylov/Krylov.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// In [0, 1), for a local scalar row of `A`.
double noise(const DistributedMatrix& A, std::size_t row);

/// Collective. Units in which the magnitudes in each row and each column of `A` sum to about 1. A trial in
/// them sees every field, and not only that with the largest numbers.
Scales evenUnits(const DistributedMatrix& A);

/// Judges a computed preconditioner by GMRES on A x = A * noise, which has a solution even if A is singular.
/// All is collective.
class TrialSolve {
 public:
  struct Verdict {
    bool passed;
    int iterations;
    double residual;
    double forecast = 0;  ///< of the iterations to 1e-8; infinite for a stall
  };

  /// With `scales`, the noise and the residual are those of A with its rows and columns divided by them.
  TrialSolve(const DistributedMatrix& A, const Method& M, bool varies, const Scales* scales = nullptr);

  /// Takes the noise itself for the right-hand side. The solution is then smooth, which is the harder test
  /// for a matrix that is known to be regular.
  void makeSmooth() { b_ = x_; }

  /// Adds as large a right-hand side whose solution, M times the noise, is smooth too. That keeps a singular
  /// system consistent.
  void addSmoothPart();

  Verdict reaches(double tolerance, int steps);

  /// The steps are run, and then extrapolated to 1e-8 at the rate of all its steps or of the last third,
  /// whichever is slower.
  Verdict convergesWithin(double stepsAllowed, int steps = 30);

 private:
  void multiply(const double* x, double* y) const;
  void precondition(const double* r, Out z);

  const DistributedMatrix& A_;
  const Method& M_;
  const Scales* scales_;
  std::vector<double> x_, b_, scaled_;
  KrylovSolver solver_;
};

}  // namespace iSchur::Details
