#pragma once

#include "base/Phase.hpp"
#include "iSchur_SolveOptions.hpp"
#include "krylov/JudgedSolve.hpp"
#include "parameters/Parse.hpp"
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
  std::optional<Report> report_;
  JudgedSolve solve_;
  bool areFieldsPlaces_ = false;
  std::array<std::shared_ptr<Fields>, 2>
      fields_;  // of the matrix and of its transpose, once a solve has asked
  Meter initializing_, computing_;
  mutable Meter applying_;
};

}  // namespace iSchur::Details
