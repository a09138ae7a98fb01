/**
 * @file ischur.h
 * @brief The C interface of iSchur.
 *
 * A matrix is given as compressed rows. Each rank holds consecutive rows, in the order of the ranks, and its
 * part of a vector in the same order. Unless it says otherwise, a function is collective and returns the same
 * status on all ranks; ischur_message() then names the cause. No function throws.
 *
 * Fortran binds every function through `iso_c_binding`: a solver is a `type(c_ptr)`, scalars pass by `value`,
 * and ischur_create_fortran() takes the communicator.
 */
#ifndef ISCHUR_H
#define ISCHUR_H

#include <mpi.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A preconditioner with its Krylov solver. One thread at a time may use the library. */
typedef struct ischur_solver ischur_solver;

/** What a function returns. */
enum ischur_status {
  ISCHUR_OK = 0,
  ISCHUR_NOT_CONVERGED = 1, /**< x holds the best iterate */
  ISCHUR_BAD_INPUT = 2, /**< a bad argument, parameter or matrix, a call out of order, or too little memory */
  ISCHUR_BREAKDOWN = 3  /**< the chosen method cannot factor this matrix */
};

/** Flags of ischur_set_pattern(), to be added up. */
enum ischur_layout {
  ISCHUR_INDEX_32 = 1,    /**< offsets and columns are int32_t, and not int64_t */
  ISCHUR_FROM_ONE = 2,    /**< offsets and columns count from 1, and not from 0 */
  ISCHUR_COLUMN_MAJOR = 4 /**< a block lies by columns, and not by rows */
};

/** The Krylov solvers. */
enum ischur_krylov { ISCHUR_GMRES = 0, ISCHUR_BICGSTAB = 1, ISCHUR_CG = 2 };

/** How ischur_solve() iterates. Start from ischur_default_options(). */
typedef struct ischur_options {
  double tolerance;      /**< on |b - A x| / |b| */
  int max_iterations;    /**< applications of the preconditioner */
  int krylov;            /**< an ischur_krylov */
  int restart;           /**< of GMRES */
  int use_initial_guess; /**< not 0: start from what x holds */
} ischur_options;

/** What ischur_solve() has reached. */
typedef struct ischur_result {
  double residual; /**< |b - A x| / |b|, computed afresh */
  int iterations;  /**< applications of the preconditioner */
} ischur_result;

/** How right the last solve's answer is, beyond its residual r = b - A x. */
typedef struct ischur_accuracy {
  double row_error;   /**< the mean over the rows of |r| / (|A| |x| + |b|) */
  double field_error; /**< |M r| / |x| in the worst field, which estimates its relative error */
  int is_at_rounding; /**< not 0: it has not converged, but only because rounding errors keep r too large */
} ischur_accuracy;

/** Makes a solver on a duplicate of `comm`. It starts Kokkos unless the program has. */
int ischur_create(MPI_Comm comm, ischur_solver** solver);

/** The same for a communicator of Fortran's. */
int ischur_create_fortran(MPI_Fint comm, ischur_solver** solver);

/** The same for this process alone. MPI need not be initialized. */
int ischur_create_serial(ischur_solver** solver);

/** Frees a solver, which may be null. */
void ischur_destroy(ischur_solver* solver);

/**
 * Why this thread's last call failed or did not converge, or a solve's note, or else empty. It is valid until
 * the next call. Not collective.
 */
const char* ischur_message(void);

/** Sets a key of doc/parameters.md, with or without its "ischur: ", for the next compute. Not collective. */
int ischur_set_parameter(ischur_solver* solver, const char* key, const char* value);

/**
 * Describes parameter `i`, from 0, or returns ISCHUR_BAD_INPUT past the last. The key lacks its "ischur: ".
 * Not collective.
 */
int ischur_describe_parameter(int i, const char** key, const char** default_value, const char** help);

/**
 * Takes a copy of the pattern. If it is that of the last compute, the symbolic work is kept.
 *
 * @param solver     the solver
 * @param rows       this rank's rows, which are block rows if `block_size` is above 1
 * @param block_size 1 for CSR, in which cells are then looked for, or the size of the square blocks
 * @param offsets    where each row starts in `columns`, and where the last one ends
 * @param columns    global (block) columns, in any order; repeated ones are summed
 * @param layout     0, or a sum of ischur_layout flags
 */
int ischur_set_pattern(ischur_solver* solver, int64_t rows, int block_size, const void* offsets,
                       const void* columns, int layout);

/**
 * Sets "partition", "row cells" or "row kinds" to a copy of this rank's `count` numbers. A count of 0 on all
 * ranks withdraws it. Not collective.
 */
int ischur_set_indices(ischur_solver* solver, const char* key, int64_t count, const int64_t* numbers);

/**
 * Sets "restriction weights" or "filter vector" to a copy of this rank's `count` values, or "coarse vectors"
 * or "near null space" to as many vectors, one after another, as they make. A count of 0 on all ranks
 * withdraws it. Those of "field NAME: near null space" hold only the rows of that field. Not collective.
 */
int ischur_set_vectors(ischur_solver* solver, const char* key, int64_t count, const double* values);

/** Names the fields that "row kinds" numbers from 0, alike on all ranks. Not collective. */
int ischur_set_field_names(ischur_solver* solver, int count, const char* const* names);

/**
 * Builds the preconditioner for these values, which lie in the order of the columns. They are read in place,
 * so they must stay until the next compute, or until the last use of the solver.
 */
int ischur_compute(ischur_solver* solver, const double* values);

/**
 * z = M r. They may be the same array. It makes no reduction over the ranks, so only a rank that passes a
 * null pointer gets the error for that; it sends NaN to the others.
 */
int ischur_apply(ischur_solver* solver, const double* r, double* z);

/** z = M^T r, in the same way. */
int ischur_apply_transpose(ischur_solver* solver, const double* r, double* z);

/**
 * Sets `variable` to 1 if M holds an inner iteration, and else to 0. Such an M is not linear: a Krylov solver
 * of your own must be flexible, or it will take a wrong solution for converged. Not collective.
 */
int ischur_is_variable(ischur_solver* solver, int* variable);

/**
 * Gets the iterations so far and the solver's estimate of |b - A x| / |b|. If it returns anything but 0,
 * which it must do on all ranks or on none, the solve ends with ISCHUR_BAD_INPUT and x is of no use. It must
 * not change or solve with this solver.
 */
typedef int ischur_monitor(int iterations, double residual, void* context);

/** Has ischur_solve() call `monitor` after each step; null withdraws it. Not collective. */
int ischur_set_monitor(ischur_solver* solver, ischur_monitor* monitor, void* context);

/** GMRES(30) from zero to 1e-8, for at most 1000 iterations. Not collective. */
void ischur_default_options(ischur_options* options);

/**
 * Solves A x = b for the current values. It has converged if the residual meets the tolerance, no rows are
 * unsolved and no field is far off. A solve that stalls may choose another M. `options` and `result` may be
 * null.
 */
int ischur_solve(ischur_solver* solver, const double* b, double* x, const ischur_options* options,
                 ischur_result* result);

/** The same for A^T x = b. */
int ischur_solve_transpose(ischur_solver* solver, const double* b, double* x, const ischur_options* options,
                           ischur_result* result);

/** Gets the figures of the last solve. Not collective. */
int ischur_get_accuracy(ischur_solver* solver, ischur_accuracy* accuracy);

/**
 * The last solve's residual in each field or equation, with its worst row, in lines for people. Valid until
 * the next call. Not collective.
 */
int ischur_residuals(ischur_solver* solver, const char** text);

/** The same as one JSON object, with the `history` and the `equations` of `ischur solve --json`. */
int ischur_residuals_json(ischur_solver* solver, const char** text);

/**
 * Tells of a solve by a Krylov solver of your own, which has ended at x, with the cause of its `failure` or
 * null. It becomes the last solve, and is saved if "save folder" calls for that. `options` may be null.
 */
int ischur_note_solve(ischur_solver* solver, const double* b, const double* x, const ischur_options* options,
                      int transposed, int iterations, const char* failure);

/** While `paused` is not 0, ischur_solve() saves nothing: for solves that are only steps of a longer one. */
int ischur_pause_saving(ischur_solver* solver, int paused);

/** Sets y to the product with x, on all ranks together. Its return is as that of an ischur_monitor. */
typedef int ischur_operator(const double* x, double* y, void* context);

/**
 * Has solves take this product in the place of that with A or A^T, which then only stands for it; null
 * withdraws it. `precision` is its relative error, or 0 for that of doubles. Not collective.
 */
int ischur_set_operator(ischur_solver* solver, ischur_operator* product, double precision, void* context);

/** What the last compute chose and built, in lines for people. Valid until the next call. Not collective. */
int ischur_report(ischur_solver* solver, const char** text);

/** The same as one JSON object, with the keys of `ischur inspect --json`. */
int ischur_report_json(ischur_solver* solver, const char** text);

#ifdef __cplusplus
}
#endif

#endif
