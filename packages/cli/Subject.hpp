#pragma once

#include <memory>

#include "cli/Outcome.hpp"

namespace Teuchos {
class ParameterList;
}

namespace iSchur::Cli {

/// A system that has been loaded, with one preconditioner at a time. All is collective.
class Subject {
 public:
  virtual ~Subject() = default;

  /// Takes a new preconditioner.
  virtual void initialize(const Teuchos::ParameterList& parameters) = 0;
  virtual void compute() = 0;
  virtual SolveResult solve(SolveOptions options) = 0;

  /// Only the sizes of the matrix unless compute() has succeeded.
  virtual Report report() const = 0;

  /// On the root, in the source's order: the last solve's x, and its b - A x for the first right-hand side.
  virtual IO::DenseColumns solution() const = 0;
  virtual std::vector<double> residual() const = 0;
};

/// A subject, and what the request and its source say of how to solve it.
struct Job {
  std::unique_ptr<Subject> subject;
  std::shared_ptr<Teuchos::ParameterList> parameters;
  SolveOptions options;
};

/// Collective.
bool isSavedSolve(const Source& source);

/// Collective. Loads a matrix, a generated problem or a saved solve, and notes in `outcome` what that has
/// found.
Job openJob(Request& request, Outcome& outcome);
Job openSavedSolve(Request& request, Outcome& outcome);

}  // namespace iSchur::Cli
