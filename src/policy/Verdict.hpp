// Trials of computed candidates, and which of them wins. All that takes a matrix is collective.
#pragma once

#include "policy/MethodChoice.hpp"

namespace iSchur::Details {

/// Whether one step of `cycle` on the scalar matrix `P` blows an error up.
bool explodes(const DistributedMatrix& P, const Method& cycle);

/// Whether a few steps of conjugate gradients meet only positive curvature, in `A` and in `M`.
bool isDefinite(const DistributedMatrix& A, const Method& M);

/// Of the candidates that promise to converge, the one with the least work wins.
class Verdict {
 public:
  void noteDefinite() { isDefinite_ = true; }

  /// Runs a few steps of GMRES with `M`, and estimates the rest.
  void enter(Candidate candidate, const DistributedMatrix& A, const Method& M);
  void enterFailure(Candidate candidate) { entries_.push_back({candidate, {}}); }

  /// Whether `rival` could repay building it.
  bool callsFor(Candidate rival) const;

  /// None if all have failed.
  std::optional<Candidate> winner() const;

  /// Gives the keys that the trials have decided their reason, with the figures of all candidates.
  void explainIn(Recipe& recipe, const char* decidedKey) const;

 private:
  struct Estimate {
    double iterations, residual, work;
  };
  struct Entry {
    Candidate candidate;
    std::optional<Estimate> estimate;
  };
  const Entry& best() const;

  std::vector<Entry> entries_;
  bool isDefinite_ = false;
  double rows_ = 0;
};

}  // namespace iSchur::Details
