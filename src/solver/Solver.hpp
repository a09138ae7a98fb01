#pragma once

#include "base/Phase.hpp"
#include "iSchur_SolveOptions.hpp"
#include "krylov/BalancedSolve.hpp"
#include "krylov/Equations.hpp"
#include "parameters/Parse.hpp"
#include "saving/Origin.hpp"
#include "solver/Automatic.hpp"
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
  void compute(const Input& given);

  /// Takes newer values for multiply() and solve(), and leaves the preconditioner as it was computed.
  void takeValues(const Input& given);

  /// z = M r or M^T r; z = Z (R A Z)^-1 R r; y = A x or A^T x. The two vectors do not overlap, and
  /// lie both on the host or both on device().
  /// An apply that `continues` a call with a further column is not counted.
  void apply(In r, Out z, bool transposed = false, bool continues = false) const;
  void startingGuess(In r, Out z) const;
  void multiply(In x, Out y, bool transposed = false) const;

  /// A solve that stalls may make other choices, and so change M and the report.
  SolveResult solve(const double* b, double* x, const SolveOptions& options, const TrueSystem& truth = {});

  /// Tells of a solve by another Krylov solver, or of one that a failed compute() has ruled out, so that it
  /// may be saved. With its `x`, the result gets the residuals.
  SolveResult noteSolve(const double* b, const double* x, SolveOptions options, const TrueSystem& truth,
                        SolveResult result);

  /// The norm of a solve with TrueSystem::balance.
  double balancedNorm(const double* v, double balance) { return balanced().normOf(v, balance); }

  void setOrigin(Origin origin) { origin_ = std::move(origin); }

  bool isInitialized() const { return M_ && M_->arrangement() != nullptr; }
  bool isComputed() const { return report_.has_value() && !isSpoilt_; }

  /// These throw an Error that names `caller` unless that step has succeeded.
  void requireInitialized(const char* caller) const;
  void requireComputed(const char* caller) const;
  void requireTranspose() const;

  bool hasTranspose() const { return !M_ || M_->hasTranspose(); }
  bool varies() const;

  /// Where the work runs; null for the host.
  Device* device() const { return device_; }
  const Report& report() const;

  /// The subdomain of each local run of rows. Collective if they are regrouped.
  std::vector<int> partition() const;

  /// Collective. The user's ids of the rows in one of this rank's sets of cells.
  std::vector<Global> rowsIn(CellSet set) const;

  const Meter& initializing() const { return initializing_; }
  const Meter& computing() const { return computing_; }
  const Meter& applying() const { return applying_; }

 private:
  class Steering;

  void take(GivenValues given);

  /// Runs a collective step. If the device has failed in it, on any rank, it throws DeviceError on all, and
  /// what has been built is of no more use.
  void onDevice(const Communicator& comm, const std::function<void()>& step) const;

  /// The same; but if the device was our choice, it is given up, and the step is run again.
  void onDeviceOrHost(const Input& input, const std::function<void(const Input&)>& step);

  /// With its values on the host, if they lie on a device that the work does not run on.
  Input reachable(Input input) const;

  void build(const Input& input);

  Automatic::CellFinder cellsOf(const Input& input);

  /// Brings M and the report up to the present values.
  void update(const Automatic::CellFinder& findCells);
  void writeReport();
  bool hasNewerValues() const;

  /// Reads through `input` from now on. False if the symbolic work does not fit it.
  bool follow(const Input& input);

  void applyInSolve(In r, Out z, bool transposed) const;
  SolveResult iterate(const double* b, double* x, const SolveOptions& options, const TrueSystem& truth);
  BalancedSolve& balanced();
  std::shared_ptr<const Fields> fieldsOf(bool transposed);
  Equations equationsOf(bool transposed);

  void startSaving(const Options& options);
  bool isWorthSaving(const SolveResult& result, bool mayEndAtRounding = false) const;
  void save(const double* b, const double* start, const SolveOptions& options, const TrueSystem& truth,
            SolveResult& result) const;
  void countApply(In r, bool transposed) const;

  /// One solve at most is saved for each compute().
  struct Saving {
    std::string folder;
    int iterations = 0, count = 0;
    int applies = 0;
    bool isDone = false;
    std::vector<double> firstResidual = {};
    std::optional<std::vector<double>> weights = {};
  };

  GivenValues given_;
  Device* device_ = nullptr;
  std::string deviceFailure_;  // for which `auto` has left it
  mutable bool mustInitialize_ = false, isSpoilt_ = false;
  long long stamp_ = 0;
  std::optional<CellView> cells_;
  int run_ = 1;  // rows of the user's matrix that count as one cell in a partition
  UserData data_;
  std::optional<double>
      arrangedFor_;         // a checksum of the values, from initialize() until the first compute()
  double computedFor_ = 0;  // the same, at the last compute()
  Global zeroDiagonals_ = 0;
  std::optional<Automatic> M_;
  mutable std::optional<Report> report_;
  JudgedSolve solve_;
  std::optional<BalancedSolve> balanced_;
  Origin origin_;
  mutable Saving saving_;
  bool areFieldsPlaces_ = false;
  // Of the matrix and of its transpose, once a solve has asked; the second only where they differ.
  std::array<std::shared_ptr<Fields>, 2> fields_, equations_;
  Meter initializing_, computing_;
  mutable Meter applying_;
};

}  // namespace iSchur::Details
