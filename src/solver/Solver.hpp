#pragma once

#include "base/Phase.hpp"
#include "iSchur_SolveOptions.hpp"
#include "parameters/Parse.hpp"
#include "solver/Chain.hpp"
#include "solver/Solve.hpp"
#include "solver/Views.hpp"

namespace iSchur::Details {

/// The preconditioner and its Krylov solver on plain arrays: all that the doors share. Vectors are in the
/// order of the rows. MPI and Kokkos must be up. Whatever takes an Input or a vector is collective, and
/// throws Error on all ranks or on none.
class Solver {
 public:
  /// These add to the parameters given so far. A bad one throws and changes nothing; a change takes effect
  /// with the next compute(). A list's other keys are ignored, and a single key may lack its "ischur: ".
  void setParameters(const Teuchos::ParameterList& list);
  void setParameter(const std::string& key, const std::string& value);
  Options options() const { return toOptions(given_); }

  /// Says that Input::data will return something else, so that the next compute() initializes again.
  void noteNewData() { mustInitialize_ = true; }

  /// Drops all that was built, or only its claim to fit the values.
  void forget();
  void forgetValues() { report_.reset(); }

  /// The work that depends on the pattern. The values may all be zero.
  void initialize(const Input& input);

  /// The work that depends on the values. It initializes first where that is needed.
  void compute(const Input& input);

  /// Takes newer values for multiply() and solve(), and leaves the preconditioner as it was computed.
  void takeValues(const Input& input);

  /// z = M r or M^T r; z = Z (R A Z)^-1 R r; y = A x or A^T x. The two vectors do not overlap.
  /// An apply that `continues` a call with a further column is not counted.
  void apply(const double* r, double* z, bool transposed = false, bool continues = false) const;
  void startingGuess(const double* r, double* z) const;
  void multiply(const double* x, double* y, bool transposed = false) const;

  /// Where the matrix of compute() only stands for the true one, complete(x, y) makes the true product of
  /// y = A x. It may add `moreRows` on each rank, which count in the residual; b and x have room for them.
  SolveResult solve(const double* b, double* x, const SolveOptions& options, const LinearMap& complete = {},
                    std::size_t moreRows = 0);

  bool isInitialized() const { return chain_.has_value(); }
  bool isComputed() const { return report_.has_value(); }

  /// These throw an Error that names `caller` unless that step has succeeded.
  void requireInitialized(const char* caller) const;
  void requireComputed(const char* caller) const;
  void requireTranspose() const;

  bool hasTranspose() const { return !chain_ || chain_->body() == nullptr || chain_->body()->hasTranspose(); }
  bool varies() const;
  const Report& report() const;

  /// The subdomain of each local run of rows. Collective if they are regrouped.
  std::vector<int> partition() const;

  /// Collective. The user's ids of the rows in one of this rank's sets of cells.
  std::vector<Global> rowsIn(CellSet set) const;

  const Meter& initializing() const { return initializing_; }
  const Meter& computing() const { return computing_; }
  const Meter& applying() const { return applying_; }

 private:
  void take(GivenValues given);

  /// Makes chain_ for the present values, unless the one that is there still fits them.
  void arrange(const Input& input);

  /// Until the next initialize(). False if it is off already, or the user has set it.
  bool turnOff(const std::string& key, const std::string& reason);

  /// The loop: redoes what has aged.
  void update(const Input& input, double largest);

  /// Reads through `input` from now on. False if the symbolic work does not fit it.
  bool follow(const Input& input);

  GivenValues given_;
  bool mustInitialize_ = false;
  long long stamp_ = 0;
  std::optional<CellView> cells_;
  int run_ = 1;              // rows of the user's matrix that count as one cell in a partition
  Recipe start_{Options()};  // with the block size
  UserData data_;
  std::optional<double>
      arrangedFor_;         // a checksum of the values, from initialize() until the first compute()
  double computedFor_ = 0;  // the same, at the last compute()
  std::optional<Chain> chain_;
  std::optional<Watch> watch_;  // there while the last choices have been computed without an error
  int fallbackLife_ = 1, appliesBefore_ = 0;
  Penalties penalties_;
  std::optional<Report> report_;
  Solve solve_;
  Meter initializing_, computing_;
  mutable Meter applying_;
};

}  // namespace iSchur::Details
