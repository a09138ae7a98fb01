/* The C interface on a chain of cells with two unknowns, in each of its layouts. */
#include <ischur.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELLS = 400, ROWS = 2 * CELLS }; /* on each rank */

static int rank, ranks, reductions;
static int64_t offsets[CELLS + 1], columns[3 * CELLS];
static int32_t offsetsFromOne[CELLS + 1], columnsFromOne[3 * CELLS];
static double byRows[12 * CELLS], byColumns[12 * CELLS], b[ROWS], x[ROWS], y[ROWS], z[ROWS];

static void expect(int holds, const char* what, int line) {
  if (holds) return;
  fprintf(stderr, "rank %d, line %d: %s (%s)\n", rank, line, what, ischur_message());
  MPI_Abort(MPI_COMM_WORLD, 1);
}
#define EXPECT(condition) expect((condition), #condition, __LINE__)
#define REFUSED(call, word) EXPECT((call) == ISCHUR_BAD_INPUT && strstr(ischur_message(), word) != NULL)

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
  ++reductions;
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

/* b is the product with a vector of ones. */
static void assemble(void) {
  static const double blocks[3][4] = {{-1, -0.3, 0, -0.5}, {2.01, 0.3, 0.1, 1}, {-1, 0, 0, 0}};
  int64_t k = 0;
  offsetsFromOne[0] = 1;
  for (int cell = 0; cell < CELLS; ++cell) {
    for (int side = 0; side < 3; ++side) {
      const int64_t column = (int64_t)rank * CELLS + cell + side - 1;
      if (column < 0 || column >= (int64_t)ranks * CELLS) continue;
      for (int v = 0; v < 4; ++v) {
        byRows[4 * k + v] = byColumns[4 * k + (v % 2 * 2 + v / 2)] = blocks[side][v];
        b[2 * cell + v / 2] += blocks[side][v];
      }
      columnsFromOne[k] = (int32_t)column + 1;
      columns[k++] = column;
    }
    offsets[cell + 1] = k;
    offsetsFromOne[cell + 1] = (int32_t)k + 1;
  }
}

static double dot(const double* u, const double* v) {
  double sum = 0;
  for (int i = 0; i < ROWS; ++i) sum += u[i] * v[i];
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return sum;
}

static int solveForOnes(ischur_solver* solver, const double* values) {
  ischur_result result;
  EXPECT(ischur_compute(solver, values) == ISCHUR_OK);
  EXPECT(ischur_solve(solver, b, x, NULL, &result) == ISCHUR_OK && result.residual <= 1e-8);
  for (int i = 0; i < ROWS; ++i) EXPECT(fabs(x[i] - 1) < 1e-4);
  return result.iterations;
}

static void solveInEachLayout(ischur_solver* solver) {
  const char* text = NULL;
  EXPECT(ischur_set_pattern(solver, CELLS, 2, offsetsFromOne, columnsFromOne,
                            ISCHUR_INDEX_32 + ISCHUR_FROM_ONE + ISCHUR_COLUMN_MAJOR) == ISCHUR_OK);
  const int iterations = solveForOnes(solver, byColumns);
  EXPECT(ischur_set_pattern(solver, CELLS, 2, offsets, columns, 0) == ISCHUR_OK);
  EXPECT(solveForOnes(solver, byRows) == iterations);
  EXPECT(ischur_report_json(solver, &text) == ISCHUR_OK && strstr(text, "\"choices\"") != NULL);

  reductions = 0;
  EXPECT(ischur_apply(solver, b, y) == ISCHUR_OK && ischur_apply_transpose(solver, x, z) == ISCHUR_OK);
  EXPECT(reductions == 0);
  EXPECT(fabs(dot(x, y) - dot(z, b)) < 1e-8 * fabs(dot(x, y)));
}

/* Each fault is on the last rank alone. */
static void refuseAndRecover(ischur_solver* solver) {
  const double value = byRows[5];
  const int64_t column = columns[5];
  if (rank == ranks - 1) byRows[5] = NAN, columns[5] = -7;
  REFUSED(ischur_compute(solver, byRows), "NaN");
  REFUSED(ischur_apply(solver, b, y), "compute");
  REFUSED(ischur_set_pattern(solver, CELLS, 2, offsets, columns, 0), "column -7");
  byRows[5] = value, columns[5] = column;
  EXPECT(ischur_set_pattern(solver, CELLS, 2, offsets, columns, 0) == ISCHUR_OK);
  solveForOnes(solver, byRows);

  const int isLast = rank == ranks - 1;
  EXPECT(ischur_apply(solver, isLast ? NULL : b, y) == (isLast ? ISCHUR_BAD_INPUT : ISCHUR_OK));
  REFUSED(ischur_solve(solver, b, isLast ? NULL : x, NULL, NULL), "null");

  ischur_options options;
  ischur_default_options(&options);
  options.max_iterations = 0;
  EXPECT(ischur_solve(solver, b, x, &options, NULL) == ISCHUR_NOT_CONVERGED);
}

static void solveForChangedValues(ischur_solver* solver) {
  ischur_accuracy accuracy;
  solveForOnes(solver, byRows);
  EXPECT(ischur_apply(solver, b, y) == ISCHUR_OK);
  for (int k = 0; k < 12 * CELLS; ++k) byRows[k] *= 2;
  EXPECT(ischur_solve(solver, b, x, NULL, NULL) == ISCHUR_OK && ischur_apply(solver, b, z) == ISCHUR_OK);
  for (int i = 0; i < ROWS; ++i) EXPECT(fabs(x[i] - 0.5) < 1e-4 && z[i] == y[i]);
  EXPECT(ischur_get_accuracy(solver, &accuracy) == ISCHUR_OK && !accuracy.is_at_rounding);
  EXPECT(accuracy.row_error > 0 && accuracy.row_error < 1e-7 && accuracy.field_error > 0 &&
         accuracy.field_error < 1e-4);
  for (int k = 0; k < 12 * CELLS; ++k) byRows[k] /= 2;

  solveForOnes(solver, byRows);
  EXPECT(ischur_solve_transpose(solver, x, y, NULL, NULL) == ISCHUR_OK);
  EXPECT(fabs(dot(y, b) / dot(x, x) - 1) < 1e-4);
}

static int stopAtOnce(int iterations, double residual, void* seen) {
  *(int*)seen = residual < 1 ? iterations : -1;
  return 1;
}

static void watchAndAsk(ischur_solver* solver) {
  int seen = 0, varies = -1;
  EXPECT(ischur_set_monitor(solver, stopAtOnce, &seen) == ISCHUR_OK);
  REFUSED(ischur_solve(solver, b, x, NULL, NULL), "monitor");
  EXPECT(seen == 1 && ischur_set_monitor(solver, NULL, NULL) == ISCHUR_OK);
  EXPECT(ischur_is_variable(solver, &varies) == ISCHUR_OK && varies == 0);
  EXPECT(ischur_set_parameter(solver, "method", "Schwarz") == ISCHUR_OK);
  EXPECT(ischur_set_parameter(solver, "local solver", "gmres") == ISCHUR_OK);
  solveForOnes(solver, byRows);
  EXPECT(ischur_is_variable(solver, &varies) == ISCHUR_OK && varies == 1);
}

int main(int argc, char** argv) {
  ischur_solver* solver = NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  assemble();
  EXPECT(ischur_create(MPI_COMM_WORLD, &solver) == ISCHUR_OK);
  REFUSED(ischur_compute(solver, byRows), "pattern");
  REFUSED(ischur_set_parameter(solver, "blok size", "2"), "block size");
  solveInEachLayout(solver);
  refuseAndRecover(solver);
  solveForChangedValues(solver);
  watchAndAsk(solver);
  ischur_destroy(solver);
  MPI_Finalize();
  return EXIT_SUCCESS;
}
