#pragma once

#include <cfloat>
#include <optional>

#include "krylov/Fields.hpp"
#include "krylov/Krylov.hpp"
#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {

/// How the system that a door wants solved differs from that of the matrix of compute().
struct TrueSystem {
  /// Takes the place of the product with the matrix, and has this relative `precision`.
  LinearMap product = {};
  double precision = DBL_EPSILON;

  /// Makes the true product of y = A x.
  LinearMap complete = {};

  bool isTransposed = false;

  /// A host that judges its own residuals gets a plain Krylov solve, and the residual by equation only after
  /// a failure or if it `isShown`.
  bool isJudgedByHost = false, isShown = false;

  /// Such a host may have the mean of each equation count `balance` times in the norm. The tolerance is on
  /// that norm over |b|, and a solve that misses it has still converged if the plain residual is within
  /// `enough`.
  double balance = 0, enough = 0;

  /// Rows that `complete` adds on each rank, which count in the residual; b and x have room for them.
  std::size_t moreRows = 0;

  bool mayBeSaved = true;
};

/// What a solve asks of its preconditioner. All is collective but traits().
class Steerable {
 public:
  struct Traits {
    bool varies;
    double shortfall;  ///< how many times an error may pass M r
    bool seesAllRows;  ///< M r shows any that are unsolved, so a sample will do for the test of the rows
    bool isAdjoint;    ///< it is that of a Jacobian, applied transposed
    bool canStrengthen;
    bool isStrengthened;  ///< and so no longer symmetric
  };

  virtual ~Steerable() = default;
  virtual Traits traits() const = 0;
  virtual void apply(In r, Out z) = 0;
  virtual LinearMap roughProduct() = 0;  ///< see KrylovSystem
  virtual std::shared_ptr<const Fields> fields() = 0;

  /// The residual has taken so many iterations to gain these digits.
  virtual void noteSolve(int iterations, double digits, bool hasLostToFloats) = 0;

  /// The solve has stalled, with a gain of so many digits in its last iterations.
  virtual void strengthen(double gain) = 0;
};

/// Iterates until the residual, the rows and the fields all pass, and calls for a stronger M if it stalls. It
/// keeps its vectors from one solve to the next.
class JudgedSolve {
 public:
  struct Problem {
    const DistributedMatrix& A;
    const TrueSystem& truth;
    Steerable& M;
    Device* device;  ///< of the iteration. The tests of an answer, and the maps of `truth`, run on the host.

    /// Gets b - A x after so many iterations, if the options ask for an explanation.
    std::function<void(int iterations, const double* r)> atIterate;

    /// Gets the result, and a collective way to its b - A x.
    std::function<void(SolveResult&, const std::function<const double*()>& residual)> atEnd;
  };

  /// Collective. Until reset(), every call has the same ranks, and the rows change on all or none.
  SolveResult run(const Problem& problem, const double* b, double* x, const SolveOptions& options);
  void reset() { krylov_.reset(), onHost_.reset(); }

 private:
  class Run;
  void prepare(const Problem& problem);
  LinearMap completed(LinearMap product) const;

  std::optional<KrylovSolver> krylov_;
  std::optional<VectorSpace> onHost_;  // where those of krylov_ are not
  Kernels::Staging staging_;
  Work placedWeights_, unweighted_;
  bool isFlexible_ = false;
  std::size_t rows_ = 0;

  // Of the solve that is running:
  const Problem* problem_ = nullptr;
  LinearMap multiply_;
  std::optional<In> weights_;  // of the rows
};

}  // namespace iSchur::Details
