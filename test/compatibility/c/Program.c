/* A program that follows the manual, and repeats the types of ischur.h as a binding does. */
#include <ischur.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

/* Fortran and other languages repeat these types, places and numbers in their own bindings. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses */
#define FUNCTION(result, name, ...) \
  _Static_assert(_Generic(&name, result(*)(__VA_ARGS__) : 1, default : 0), #name)
#define MEMBER(owner, type, name, place)                                                                 \
  _Static_assert(_Generic(((owner*)0)->name, type : 1, default : 0) && offsetof(owner, name) == (place), \
                 #name)
#define NUMBER(enumeration, name, number) _Static_assert((enum enumeration)(name) == (number), #name)
/* NOLINTEND(bugprone-macro-parentheses) */

FUNCTION(int, ischur_create, MPI_Comm, ischur_solver**);
FUNCTION(int, ischur_create_fortran, MPI_Fint, ischur_solver**);
FUNCTION(int, ischur_create_serial, ischur_solver**);
FUNCTION(void, ischur_destroy, ischur_solver*);
FUNCTION(const char*, ischur_message, void);
FUNCTION(int, ischur_set_parameter, ischur_solver*, const char*, const char*);
FUNCTION(int, ischur_describe_parameter, int, const char**, const char**, const char**);
FUNCTION(int, ischur_set_pattern, ischur_solver*, int64_t, int, const void*, const void*, int);
FUNCTION(int, ischur_set_indices, ischur_solver*, const char*, int64_t, const int64_t*);
FUNCTION(int, ischur_set_vectors, ischur_solver*, const char*, int64_t, const double*);
FUNCTION(int, ischur_compute, ischur_solver*, const double*);
FUNCTION(int, ischur_apply, ischur_solver*, const double*, double*);
FUNCTION(int, ischur_apply_transpose, ischur_solver*, const double*, double*);
FUNCTION(void, ischur_default_options, ischur_options*);
FUNCTION(int, ischur_solve, ischur_solver*, const double*, double*, const ischur_options*, ischur_result*);
FUNCTION(int, ischur_report, ischur_solver*, const char**);
FUNCTION(int, ischur_report_json, ischur_solver*, const char**);

MEMBER(struct ischur_options, double, tolerance, 0);
MEMBER(struct ischur_options, int, max_iterations, 8);
MEMBER(struct ischur_options, int, krylov, 12);
MEMBER(struct ischur_options, int, restart, 16);
MEMBER(struct ischur_options, int, use_initial_guess, 20);
MEMBER(struct ischur_result, double, residual, 0);
MEMBER(struct ischur_result, int, iterations, 8);

NUMBER(ischur_status, ISCHUR_OK, 0);
NUMBER(ischur_status, ISCHUR_NOT_CONVERGED, 1);
NUMBER(ischur_status, ISCHUR_BAD_INPUT, 2);
NUMBER(ischur_status, ISCHUR_BREAKDOWN, 3);
NUMBER(ischur_layout, ISCHUR_INDEX_32, 1);
NUMBER(ischur_layout, ISCHUR_FROM_ONE, 2);
NUMBER(ischur_layout, ISCHUR_COLUMN_MAJOR, 4);
NUMBER(ischur_krylov, ISCHUR_GMRES, 0);
NUMBER(ischur_krylov, ISCHUR_BICGSTAB, 1);
NUMBER(ischur_krylov, ISCHUR_CG, 2);

static void check(int holds, const char* what, int line) {
  if (holds) return;
  fprintf(stderr, "FAILED at line %d: %s (%s)\n", line, what, ischur_message());
  MPI_Abort(MPI_COMM_WORLD, 1);
}
#define CHECK(condition) check((condition), #condition, __LINE__)
#define OK(call) CHECK((call) == ISCHUR_OK)

enum { ROWS = 120 }; /* on each rank */

static int rank, ranks;
static int64_t offsets[ROWS + 1], columns[3 * ROWS];
static double values[3 * ROWS], b[ROWS], x[ROWS];

/* Diffusion along a chain, of which this rank has one of `parts`. The solution is all ones. */
static void computeChain(ischur_solver* solver, int part, int parts) {
  int64_t k = 0;
  for (int row = 0; row < ROWS; ++row) {
    b[row] = 0;
    for (int step = -1; step <= 1; ++step) {
      const int column = part * ROWS + row + step;
      if (column < 0 || column >= parts * ROWS) continue;
      columns[k] = column;
      b[row] += values[k++] = step == 0 ? 2.01 : -1;
    }
    offsets[row + 1] = k;
  }
  OK(ischur_set_pattern(solver, ROWS, 1, offsets, columns, 0));
  OK(ischur_compute(solver, values));
}

static void solveForOnes(ischur_solver* solver, const ischur_options* options) {
  for (int row = 0; row < ROWS; ++row) x[row] = NAN;
  OK(ischur_solve(solver, b, x, options, NULL));
  for (int row = 0; row < ROWS; ++row) CHECK(fabs(x[row] - 1) < 1e-3);
}

/* Whether the JSON has the key, with a value that starts so. */
static int reports(ischur_solver* solver, const char* key, const char* value) {
  const char* json = NULL;
  char quoted[64];
  OK(ischur_report_json(solver, &json));
  snprintf(quoted, sizeof quoted, "\"%s\"", key);
  for (json = strstr(json, quoted); json; json = strstr(json, quoted)) {
    json += strlen(quoted);
    if (strncmp(json + strspn(json, ": "), value, strlen(value)) == 0) return 1;
  }
  return 0;
}

static void creation(void) {
  ischur_solver* solver = NULL;
  OK(ischur_create_serial(&solver));
  computeChain(solver, 0, 1);
  solveForOnes(solver, NULL);
  ischur_destroy(solver);

  OK(ischur_create_fortran(MPI_Comm_c2f(MPI_COMM_WORLD), &solver));
  computeChain(solver, rank, ranks);
  solveForOnes(solver, NULL);
  ischur_destroy(solver);
  ischur_destroy(NULL);
}

static void solvers(ischur_solver* solver) {
  ischur_options options;
  ischur_result result;
  OK(ischur_set_parameter(solver, "ischur: symmetric", "true"));
  OK(ischur_set_parameter(solver, "coarse", "none"));
  computeChain(solver, rank, ranks);
  ischur_default_options(&options);
  options.tolerance = 1e-10;
  options.restart = 20;
  for (options.krylov = ISCHUR_GMRES; options.krylov <= ISCHUR_CG; ++options.krylov)
    solveForOnes(solver, &options);

  options = (ischur_options){1e-6, 100, ISCHUR_GMRES, 20, 1};
  OK(ischur_solve(solver, b, x, &options, &result));
  CHECK(result.iterations == 0 && result.residual <= 1e-10);

  OK(ischur_set_parameter(solver, "method", "Schwarz"));
  OK(ischur_compute(solver, values));
  options = (ischur_options){.tolerance = 1e-14, .max_iterations = 1, .restart = 20};
  CHECK(ischur_solve(solver, b, x, &options, &result) == ISCHUR_NOT_CONVERGED);
  CHECK(result.iterations == 1 && result.residual > 1e-14 && ischur_message()[0] != 0);
}

/* The parameters that are arrays, each under a method that reads it. */
static void arrays(ischur_solver* solver) {
  static const char* const vectors[] = {"restriction weights", "filter vector", "coarse vectors"};
  static const char* const readers[][2] = {{"iSchur", "multilevel"}, {"NFF", "none"}, {"iSchur", "constant"}};
  int64_t parts[ROWS], cells[ROWS], kinds[ROWS];
  double ones[ROWS];
  for (int row = 0; row < ROWS; ++row) {
    parts[row] = 3 * rank + 3 * row / ROWS;
    cells[row] = (rank * ROWS + row) / 2;
    kinds[row] = row % 2;
    ones[row] = 1;
  }
  OK(ischur_set_indices(solver, "partition", ROWS, parts));
  computeChain(solver, rank, ranks);
  CHECK(reports(solver, "subdomains", "6"));
  OK(ischur_set_indices(solver, "partition", 0, NULL));

  for (int i = 0; i < 3; ++i) {
    OK(ischur_set_parameter(solver, "method", readers[i][0]));
    OK(ischur_set_parameter(solver, "coarse", readers[i][1]));
    OK(ischur_set_vectors(solver, vectors[i], ROWS, ones));
    OK(ischur_compute(solver, values));
    solveForOnes(solver, NULL);
    OK(ischur_set_vectors(solver, vectors[i], 0, NULL));
  }

  OK(ischur_set_indices(solver, "row cells", ROWS, cells));
  OK(ischur_set_indices(solver, "row kinds", ROWS, kinds));
  OK(ischur_compute(solver, values));
  solveForOnes(solver, NULL);
  CHECK(reports(solver, "block_size", "2"));
}

static int isNear(const double* z, double first, double second) {
  return fabs(z[0] - first) + fabs(z[1] - second) < 1e-5;
}

/* One block on each rank, of which M is the inverse. */
static void layouts(ischur_solver* solver) {
  static const double byRows[] = {4, 1, 2, 3}, byColumns[] = {4, 2, 1, 3}, singular[] = {1, 1, 1, 1};
  OK(ischur_set_parameter(solver, "method", "iSchur"));
  OK(ischur_set_parameter(solver, "coarse", "none"));
  for (int layout = 0; layout < 8; ++layout) {
    const int base = layout & ISCHUR_FROM_ONE ? 1 : 0;
    const int32_t narrow[] = {base, base + 1, base + rank};
    const int64_t wide[] = {base, base + 1, base + rank};
    OK(layout & ISCHUR_INDEX_32 ? ischur_set_pattern(solver, 1, 2, narrow, narrow + 2, layout)
                                : ischur_set_pattern(solver, 1, 2, wide, wide + 2, layout));
    OK(ischur_compute(solver, layout & ISCHUR_COLUMN_MAJOR ? byColumns : byRows));
    double r[] = {6, 8}, z[2];
    OK(ischur_apply(solver, r, z));
    OK(ischur_apply_transpose(solver, r, r));
    CHECK(isNear(z, 1, 2) && isNear(r, 0.2, 2.6));
  }
  OK(ischur_set_parameter(solver, "singular pivot", "error"));
  CHECK(ischur_compute(solver, singular) == ISCHUR_BREAKDOWN);
}

static void descriptions(ischur_solver* solver) {
  static const char* const keys[] = {"rows",
                                     "entries",
                                     "block_size",
                                     "ranks",
                                     "subdomains",
                                     "fill",
                                     "preconditioner_bytes",
                                     "method",
                                     "coarse",
                                     "combine",
                                     "precision",
                                     "fill_levels",
                                     "pressure_index",
                                     "interface_cells",
                                     "perturbed_pivots",
                                     "zero_diagonals",
                                     "levels",
                                     "choices",
                                     "notes"};
  const char *key = NULL, *usual = NULL, *help = NULL, *text = NULL;
  int count = 0;
  for (; ischur_describe_parameter(count, &key, &usual, &help) == ISCHUR_OK; ++count)
    CHECK(key[0] && usual[0] && help[0] && strstr(key, "ischur:") == NULL);
  CHECK(count >= 65 && ischur_describe_parameter(count, &key, &usual, &help) == ISCHUR_BAD_INPUT);
  CHECK(ischur_set_parameter(solver, "no such key", "1") == ISCHUR_BAD_INPUT);
  CHECK(strstr(ischur_message(), "no such key") != NULL);
  CHECK(ischur_apply(solver, b, x) == ISCHUR_BAD_INPUT);

  OK(ischur_set_parameter(solver, "method", "PBILUM"));
  computeChain(solver, rank, ranks);
  OK(ischur_report(solver, &text));
  CHECK(strstr(text, "PBILUM") != NULL);
  CHECK(reports(solver, "method", "\"PBILUM\"") && reports(solver, "rows", "240"));
  for (size_t i = 0; i < sizeof keys / sizeof keys[0]; ++i)
    check(reports(solver, keys[i], ""), keys[i], __LINE__);
}

int main(int argc, char** argv) {
  void (*const uses[])(ischur_solver*) = {solvers, arrays, layouts, descriptions};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  CHECK(ranks == 2);
  creation();
  for (size_t i = 0; i < sizeof uses / sizeof uses[0]; ++i) {
    struct ischur_solver* solver = NULL;
    OK(ischur_create(MPI_COMM_WORLD, &solver));
    uses[i](solver);
    ischur_destroy(solver);
  }
  MPI_Finalize();
  return 0;
}
