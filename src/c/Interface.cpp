#include <cmath>
#include <sstream>

#include "base/Runtime.hpp"
#include "c/GivenArrays.hpp"
#include "c/ischur.h"
#include "report/ReportJson.hpp"
#include "solver/ArrayMatrix.hpp"
#include "solver/Solver.hpp"

using namespace iSchur;
using namespace iSchur::Details;

struct ischur_solver {
  Communicator comm;
  std::optional<ArrayMatrix> matrix;
  GivenArrays arrays;
  Solver solver;
  std::vector<double> saved;
  std::string text;
  ischur_monitor* monitor = nullptr;
  void* context = nullptr;
  TrueSystem truth;
  std::optional<SolveResult> last;
  const double* values = nullptr;

  /// `in`, or a copy of it if writing to `out` would change it.
  const double* apartFrom(const double* in, const double* out) {
    const std::size_t length = matrix->length();
    if (!std::less<>()(in, out + length) || !std::less<>()(out, in + length)) return in;
    saved.assign(in, in + length);
    return saved.data();
  }
};

namespace {

thread_local std::string message;

template <class Step>
int guarded(const Step& step) noexcept {
  try {
    message.clear();
    step();
    return ISCHUR_OK;
  } catch (const std::exception& error) {
    message = error.what();
    return dynamic_cast<const Breakdown*>(&error) != nullptr ? ISCHUR_BREAKDOWN : ISCHUR_BAD_INPUT;
  }
}

template <class T>
T* given(T* pointer, const char* name) {
  if (pointer == nullptr) throw Error(std::string("iSchur: the ") + name + " is a null pointer.");
  return pointer;
}

constexpr const char* nullVector = "iSchur: a vector is a null pointer.";

bool lacksVector(const ischur_solver& s, const double* in, const double* out) {
  return s.matrix->length() > 0 && (in == nullptr || out == nullptr);
}

SolveOptions toOptions(const ischur_options* given) {
  if (given == nullptr) return {};
  const ischur_options& options = *given;
  if (options.krylov < ISCHUR_GMRES || options.krylov > ISCHUR_CG)
    throw Error("iSchur: the Krylov solver must be ISCHUR_GMRES, ISCHUR_BICGSTAB or ISCHUR_CG.");
  return {static_cast<Krylov>(options.krylov), options.restart, options.tolerance, options.max_iterations, {},
          options.use_initial_guess != 0};
}

int create(ischur_solver** solver, const std::function<Communicator()>& ranks) {
  return guarded([&] {
    *given(solver, "place for the solver") = nullptr;
    const Communicator comm = ranks();
    startKokkos();
    *solver = new ischur_solver{comm, {}, {}, {}, {}, {}, nullptr, nullptr, {}, {}};
  });
}

void requireMpi() {
  if (!Communicator::isMpiRunning())
    throw Error("iSchur: call MPI_Init() first, or use ischur_create_serial().");
}

Communicator duplicate(MPI_Comm comm) {
  if (comm == MPI_COMM_NULL) throw Error("iSchur: the communicator is MPI_COMM_NULL.");
  return Communicator(comm);
}

template <class T>
int setArray(ischur_solver* solver, const char* key, std::int64_t count, const T* items) {
  return guarded([&] {
    if (count < 0) throw Error("iSchur: the length of an array is negative.");
    if (given(solver, "solver")
            ->arrays.set(given(key, "key"), count > 0 ? given(items, "array") : items, count))
      solver->solver.noteNewData();
  });
}

int apply(ischur_solver* solver, const double* r, double* z, bool transposed) {
  return guarded([&] {
    given(solver, "solver")->solver.requireComputed("ischur_apply()");
    if (!lacksVector(*solver, r, z)) return solver->solver.apply(solver->apartFrom(r, z), z, transposed);
    // The other ranks wait for this one's messages.
    solver->saved.assign(2 * solver->matrix->length(), NAN);
    solver->solver.apply(solver->saved.data(), solver->saved.data() + solver->matrix->length(), transposed);
    throw Error(nullVector);
  });
}

int solve(ischur_solver* solver, const double* b, double* x, const ischur_options* options,
          ischur_result* result, bool transposed) {
  SolveResult reached;
  const int status = guarded([&] {
    given(solver, "solver")->last.reset();
    solver->solver.requireComputed("ischur_solve()");
    if (solver->comm.any(lacksVector(*solver, b, x))) throw Error(nullVector);
    SolveOptions goal = toOptions(options);
    if (solver->monitor != nullptr)
      goal.progress = [&](int iterations, double residual) {
        if (solver->monitor(iterations, residual, solver->context) != 0)
          throw Error("iSchur: the monitor has ended the solve.");
      };
    solver->solver.takeValues(solver->matrix->withValues(solver->values));
    solver->truth.isTransposed = transposed;
    reached = solver->solver.solve(solver->apartFrom(b, x), x, goal, solver->truth);
    if (result != nullptr) *result = {reached.residual, reached.iterations};
    solver->last = reached;
    message = reached.converged ? reached.note
                                : "iSchur: not converged: " + reached.reason + "." +
                                      (reached.note.empty() ? "" : " " + reached.note);
  });
  return status == ISCHUR_OK && !reached.converged ? ISCHUR_NOT_CONVERGED : status;
}

int report(ischur_solver* solver, const char** text, std::string (*write)(const Report&)) {
  return guarded([&] {
    given(solver, "solver")->solver.requireComputed("ischur_report()");
    solver->text = write(solver->solver.report());
    *given(text, "place for the text") = solver->text.c_str();
  });
}

const SolveResult& lastSolve(ischur_solver* solver, const char* caller) {
  if (!given(solver, "solver")->last) throw Error(std::string("iSchur: ") + caller + " needs a solve first.");
  return *solver->last;
}

int residuals(ischur_solver* solver, const char** text, std::string (*write)(const SolveResult&)) {
  return guarded([&] {
    std::string written = write(lastSolve(solver, "ischur_residuals()"));
    *given(text, "place for the text") = (solver->text = std::move(written)).c_str();
  });
}

}  // namespace

int ischur_create(MPI_Comm comm, ischur_solver** solver) {
  return create(solver, [&] {
    requireMpi();
    return duplicate(comm);
  });
}

int ischur_create_fortran(MPI_Fint comm, ischur_solver** solver) {
  return create(solver, [&] {
    requireMpi();
    return duplicate(MPI_Comm_f2c(comm));
  });
}

int ischur_create_serial(ischur_solver** solver) { return create(solver, Communicator::self); }

void ischur_destroy(ischur_solver* solver) { delete solver; }

const char* ischur_message() { return message.c_str(); }

int ischur_set_parameter(ischur_solver* solver, const char* key, const char* value) {
  return guarded(
      [&] { given(solver, "solver")->solver.setParameter(given(key, "key"), given(value, "value")); });
}

int ischur_describe_parameter(int i, const char** key, const char** default_value, const char** help) {
  return guarded([&] {
    static const std::vector<ParameterInfo> all = describeParameters();
    if (i < 0 || i >= static_cast<int>(all.size()))
      throw Error("iSchur: there is no parameter of that number.");
    *given(key, "place for the key") = all[i].key.c_str() + all[i].key.find(' ') + 1;
    *given(default_value, "place for the default") = all[i].defaultValue.c_str();
    *given(help, "place for the help") = all[i].help.c_str();
  });
}

int ischur_set_pattern(ischur_solver* solver, int64_t rows, int block_size, const void* offsets,
                       const void* columns, int layout) {
  return guarded([&] {
    const Communicator& comm = given(solver, "solver")->comm;
    const bool differs = comm.max(Global{block_size}) != block_size;
    if (comm.any(differs || block_size < 1 || block_size > 1024))
      throw Error("iSchur: the block size must be from 1 to 1024, and the same on all ranks.");
    if (comm.any((layout & ~(ISCHUR_INDEX_32 | ISCHUR_FROM_ONE | ISCHUR_COLUMN_MAJOR)) != 0))
      throw Error("iSchur: the layout is no sum of the flags of ischur_layout.");
    const auto read = [&](auto index) {
      using Indices = const decltype(index)*;
      return ArrayMatrix::toLocal(comm, rows, static_cast<Indices>(offsets), static_cast<Indices>(columns),
                                  (layout & ISCHUR_FROM_ONE) != 0 ? 1 : 0);
    };
    ArrayMatrix::Pattern pattern =
        (layout & ISCHUR_INDEX_32) != 0 ? read(std::int32_t{}) : read(std::int64_t{});
    solver->solver.forgetValues();
    solver->matrix.emplace(comm, std::move(pattern), block_size > 1 ? block_size : 0,
                           block_size > 1 && (layout & ISCHUR_COLUMN_MAJOR) != 0);
  });
}

int ischur_set_indices(ischur_solver* solver, const char* key, int64_t count, const int64_t* numbers) {
  return setArray(solver, key, count, numbers);
}

int ischur_set_vectors(ischur_solver* solver, const char* key, int64_t count, const double* values) {
  return setArray(solver, key, count, values);
}

int ischur_set_field_names(ischur_solver* solver, int count, const char* const* names) {
  return setArray(solver, "field names", count, names);
}

int ischur_compute(ischur_solver* solver, const double* values) {
  return guarded([&] {
    if (!given(solver, "solver")->matrix)
      throw Error("iSchur: ischur_compute() needs ischur_set_pattern() first.");
    if (solver->comm.any(values == nullptr && solver->matrix->numEntries() > 0))
      throw Error("iSchur: the values are a null pointer.");
    solver->values = values;
    Input input = solver->matrix->withValues(values);
    input.data = [&] { return solver->arrays.toData(solver->comm, solver->matrix->length()); };
    solver->solver.compute(input);
  });
}

int ischur_apply(ischur_solver* solver, const double* r, double* z) { return apply(solver, r, z, false); }

int ischur_apply_transpose(ischur_solver* solver, const double* r, double* z) {
  return apply(solver, r, z, true);
}

int ischur_is_variable(ischur_solver* solver, int* variable) {
  return guarded([&] {
    given(solver, "solver")->solver.requireComputed("ischur_is_variable()");
    *given(variable, "place for the answer") = static_cast<int>(solver->solver.varies());
  });
}

int ischur_set_monitor(ischur_solver* solver, ischur_monitor* monitor, void* context) {
  return guarded([&] {
    given(solver, "solver")->monitor = monitor;
    solver->context = context;
  });
}

int ischur_set_operator(ischur_solver* solver, ischur_operator* product, double precision, void* context) {
  return guarded([&] {
    if (!(precision >= 0 && precision < 1)) throw Error("iSchur: the precision must be from 0 to under 1.");
    given(solver, "solver")->truth.product = {};
    solver->truth.precision = TrueSystem().precision;
    if (product == nullptr) return;
    solver->truth.precision = std::max(solver->truth.precision, precision);
    solver->truth.product = [=](const double* x, double* y) {
      if (product(x, y, context) != 0) throw Error("iSchur: the operator has ended the solve.");
    };
  });
}

void ischur_default_options(ischur_options* options) {
  const SolveOptions defaults;
  if (options != nullptr)
    *options = {defaults.tolerance, defaults.maxIterations, ISCHUR_GMRES, defaults.restart, 0};
}

int ischur_solve(ischur_solver* solver, const double* b, double* x, const ischur_options* options,
                 ischur_result* result) {
  return solve(solver, b, x, options, result, false);
}

int ischur_solve_transpose(ischur_solver* solver, const double* b, double* x, const ischur_options* options,
                           ischur_result* result) {
  return solve(solver, b, x, options, result, true);
}

int ischur_get_accuracy(ischur_solver* solver, ischur_accuracy* accuracy) {
  return guarded([&] {
    const SolveResult& last = lastSolve(solver, "ischur_get_accuracy()");
    *given(accuracy, "place for the accuracy") = {last.rowError, last.fieldError,
                                                  static_cast<int>(last.isAtRounding)};
  });
}

int ischur_residuals(ischur_solver* solver, const char** text) {
  return residuals(solver, text, explainResidual);
}

int ischur_residuals_json(ischur_solver* solver, const char** text) {
  return residuals(solver, text, toJson);
}

int ischur_note_solve(ischur_solver* solver, const double* b, const double* x, const ischur_options* options,
                      int transposed, int iterations, const char* failure) {
  return guarded([&] {
    given(solver, "solver")->solver.requireComputed("ischur_note_solve()");
    if (solver->comm.any(lacksVector(*solver, b, x))) throw Error(nullVector);
    SolveResult result;
    result.converged = failure == nullptr;
    result.iterations = iterations;
    result.reason = failure != nullptr ? failure : "";
    TrueSystem truth;
    truth.isTransposed = transposed != 0;
    static const double none = 0;  // for a rank without rows
    solver->last =
        solver->solver.noteSolve(b, x != nullptr ? x : &none, toOptions(options), truth, std::move(result));
    message = solver->last->note;
  });
}

int ischur_pause_saving(ischur_solver* solver, int paused) {
  return guarded([&] { given(solver, "solver")->truth.mayBeSaved = paused == 0; });
}

int ischur_report(ischur_solver* solver, const char** text) {
  return report(solver, text, [](const Report& found) {
    std::ostringstream lines;
    lines << found;
    return lines.str();
  });
}

int ischur_report_json(ischur_solver* solver, const char** text) { return report(solver, text, toJson); }
