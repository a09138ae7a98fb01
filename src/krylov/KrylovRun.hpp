#pragma once

#include "krylov/Krylov.hpp"
#include "krylov/VectorSpace.hpp"

namespace iSchur::Details {

/// One run of a Belos iteration, without a restart, on A u = r / |r| from u = 0. Since the right-hand side
/// has norm 1, nothing in it depends on the scale of the system.
class KrylovRun {
 public:
  struct Kind {
    Krylov solver = Krylov::Gmres;
    int restart = 1;          ///< at least 1, and at most the number of rows
    bool floatBasis = false;  ///< of GMRES

    bool operator==(const Kind& other) const {
      return solver == other.solver && restart == other.restart && floatBasis == other.floatBasis;
    }
  };

  struct Goal {
    double reduction;  ///< of the residual
    int iterations;    ///< the most applications of the preconditioner
    std::function<bool(int iteration, double reduction)> goesOn;  ///< asked after each step, if it is there
  };

  struct Outcome {
    int iterations = 0;
    double reduction = 1;                      ///< by the solver's own estimate; not finite after an overflow
    bool brokeDown = false, wasEnded = false;  ///< the second by Goal::goesOn
    /// The terms of u, valid until the next run.
    std::vector<VectorSpace::Term> correction;
  };

  virtual ~KrylovRun() = default;

  /// Collective. `norm` is |r|, finite and not zero.
  virtual Outcome run(In r, double norm, const Goal& goal) = 0;

  /// Collective. Outcome::correction as it stands, for Goal::goesOn to ask.
  virtual std::vector<VectorSpace::Term> correctionSoFar() = 0;
};

/// `system` and `space` must outlive the run.
std::unique_ptr<KrylovRun> makeKrylovRun(const KrylovRun::Kind& kind, const KrylovSystem& system,
                                         VectorSpace& space);

}  // namespace iSchur::Details
