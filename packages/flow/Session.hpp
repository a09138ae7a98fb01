#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "System.hpp"

namespace iSchur::Details::Flow {

/// Whether this is our name, in any case of letters; and whether any "type" in a JSON text is.
bool isOurName(std::string name);
bool namesUs(const std::string& json);

/// iSchur for one matrix of Flow's, from the first Newton step to the last. Flow may make its preconditioner
/// anew at any step; the session lives on, and with it the symbolic work. All calls are collective.
class Session {
 public:
  /// This Newton step cannot be solved, but one with a shorter time step may. Thrown on all ranks.
  class Failure : public std::runtime_error {
   public:
    using std::runtime_error::runtime_error;
  };

  struct Goal {
    double reduction;
    bool mayTighten;  ///< the user has set no reduction
    int iterations;
    int restart;
    int verbosity;
  };

  struct Outcome {
    bool converged;
    int iterations;
    double reduction;
  };

  /// `json` is the object that configures the preconditioner. Throws std::invalid_argument if it is wrong.
  Session(std::unique_ptr<System> system, std::string json);
  ~Session();

  /// Goes on with another operator. If Flow has made its matrix anew, which may be at the same address, the
  /// session starts afresh.
  void follow(std::unique_ptr<System> system);

  /// Takes the values of a new Newton step. The first call belongs to the step that made the session. Flow
  /// ends the run on an exception here, so a Failure waits for apply() or solve().
  void update();

  /// z = M r. Here and in solve(), only the owned cells are read, and the overlap is written as well.
  void apply(const double* r, double* z);

  /// Throws std::invalid_argument for a goal that solve() cannot take.
  void check(const Goal& goal) const;

  /// Solves (A + W) x = b from zero, by GMRES with M on the right.
  Outcome solve(const double* b, double* x, const Goal& goal);

 private:
  void start(std::unique_ptr<System> system);

  struct State;
  std::string json_;
  std::unique_ptr<State> state_;
};

}  // namespace iSchur::Details::Flow
