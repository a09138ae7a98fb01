#include "Readable.h"

#include <petsc/private/matimpl.h>
#include <petscksp.h>

/* Of several, the last is named: assembling does not mend it. */
enum Flaw { NONE, UNASSEMBLED, WITHOUT_VALUES, FACTORED };

static const char* const flaws[] = {
    [UNASSEMBLED] = "is not assembled. Call MatAssemblyBegin() and MatAssemblyEnd() with MAT_FINAL_ASSEMBLY",
    [WITHOUT_VALUES] = "has no values, since MAT_STRUCTURE_ONLY is set",
    [FACTORED] = "holds factors, and not its entries"};

/* The types that refer to one other matrix. */
static const struct {
  MatType type;
  PetscErrorCode (*get)(Mat, Mat*);
} wrappers[] = {{MATTRANSPOSEVIRTUAL, MatTransposeGetMat},
                {MATHERMITIANTRANSPOSEVIRTUAL, MatHermitianTransposeGetMat},
                {MATNORMAL, MatNormalGetMat},
                {MATNORMALHERMITIAN, MatNormalHermitianGetMat},
                {MATSEQMAIJ, MatMAIJGetAIJ},
                {MATMPIMAIJ, MatMAIJGetAIJ},
                {MATSEQKAIJ, MatKAIJGetAIJ},
                {MATMPIKAIJ, MatKAIJGetAIJ},
                {MATIS, MatISGetLocalMat}};

static PetscErrorCode Inspect(Mat A, int* worst);

static PetscErrorCode InspectNest(Mat A, int* worst) {
  PetscInt rows = 0, columns = 0;
  Mat** blocks = NULL;
  PetscFunctionBegin;
  PetscCall(MatNestGetSubMats(A, &rows, &columns, &blocks));
  for (PetscInt i = 0; i < rows * columns; ++i) PetscCall(Inspect(blocks[i / columns][i % columns], worst));
  PetscFunctionReturn(0);
}

static PetscErrorCode InspectComposite(Mat A, int* worst) {
  PetscInt count = 0;
  PetscFunctionBegin;
  PetscCall(MatCompositeGetNumberMat(A, &count));
  for (PetscInt i = 0; i < count; ++i) {
    Mat term = NULL;
    PetscCall(MatCompositeGetMat(A, i, &term));
    PetscCall(Inspect(term, worst));
  }
  PetscFunctionReturn(0);
}

/* The first block is left to its solver, which may have factored it in place. */
static PetscErrorCode InspectSchurComplement(Mat A, int* worst) {
  Mat blocks[3] = {NULL, NULL, NULL};
  PetscFunctionBegin;
  PetscCall(MatSchurComplementGetSubMatrices(A, NULL, NULL, &blocks[0], &blocks[1], &blocks[2]));
  for (int i = 0; i < 3; ++i) PetscCall(Inspect(blocks[i], worst));
  PetscFunctionReturn(0);
}

/* The columns of this rank and of the others, which a program can reach on their own. */
static PetscErrorCode InspectParts(Mat A, int* worst) {
  Mat own = NULL, other = NULL;
  PetscBool blocks = PETSC_FALSE;
  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)A, MATMPIBAIJ, &blocks));
  PetscCall((blocks ? MatMPIBAIJGetSeqBAIJ : MatMPIAIJGetSeqAIJ)(A, &own, &other, NULL));
  PetscCall(Inspect(own, worst));
  PetscCall(Inspect(other, worst));
  PetscFunctionReturn(0);
}

/* The types that refer to several, with their subtypes. */
static const struct {
  MatType type;
  PetscErrorCode (*inspect)(Mat, int*);
} compounds[] = {{MATNEST, InspectNest},
                 {MATCOMPOSITE, InspectComposite},
                 {MATSCHURCOMPLEMENT, InspectSchurComplement},
                 {MATMPIAIJ, InspectParts},
                 {MATMPIBAIJ, InspectParts}};

/* Raises `worst` to this rank's flaw in `A`, which may be null. A matrix does not learn of changes to those
 * that it is made of. */
static PetscErrorCode Inspect(Mat A, int* worst) {
  PetscBool matches = PETSC_FALSE;
  PetscFunctionBegin;
  if (!A) PetscFunctionReturn(0);
  const int flaw = A->factortype != MAT_FACTOR_NONE ? FACTORED
                   : A->structure_only              ? WITHOUT_VALUES
                   : !A->assembled                  ? UNASSEMBLED
                                                    : NONE;
  *worst = PetscMax(*worst, flaw);
  if (flaw != NONE) PetscFunctionReturn(0); /* its parts may not exist yet */
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(wrappers); ++i) {
    Mat inner = NULL;
    PetscCall(PetscObjectTypeCompare((PetscObject)A, wrappers[i].type, &matches));
    if (matches) PetscCall(wrappers[i].get(A, &inner));
    PetscCall(Inspect(inner, worst));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(compounds); ++i) {
    PetscCall(PetscObjectBaseTypeCompare((PetscObject)A, compounds[i].type, &matches));
    if (matches) PetscCall(compounds[i].inspect(A, worst));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode RequireReadable(Mat A, const char* name) {
  MPI_Comm comm = PetscObjectComm((PetscObject)A);
  struct {
    int flaw, rank;
  } worst = {NONE, 0};
  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &worst.rank));
  PetscCall(Inspect(A, &worst.flaw));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_2INT, MPI_MAXLOC, comm));
  PetscCheck(worst.flaw == NONE, comm, PETSC_ERR_ARG_WRONGSTATE,
             "iSchur: on rank %d, %s or a matrix inside it %s.", worst.rank, name, flaws[worst.flaw]);
  PetscFunctionReturn(0);
}
