// Wrote the files of this folder, with Debian's PETSc 3.18:
//   mpicc write.c $(pkg-config --cflags --libs petsc) && mpirun -n 2 ./a.out
// and so again with the builds for 64-bit indices and for complex numbers.
#include <petscmat.h>

// Entry (i, j) of every matrix is 10 i + j + 0.5, and entry i of vector k is 100 k + i + 0.25.
static PetscErrorCode viewMatrix(MatType type, PetscInt blockSize, PetscInt columns, PetscViewer file) {
  Mat a;
  PetscCall(MatCreate(PETSC_COMM_WORLD, &a));
  PetscCall(MatSetSizes(a, PETSC_DECIDE, PETSC_DECIDE, 6, columns));
  PetscCall(MatSetBlockSize(a, blockSize));
  PetscCall(MatSetType(a, type));
  PetscCall(MatSetUp(a));
  for (PetscInt i = 0; i < 6; ++i) {
    for (PetscInt j = PetscMax(i - 1, 0); j <= PetscMin(i + 2, columns - 1); ++j) {
      PetscCall(MatSetValue(a, i, j, 10 * i + j + 0.5, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
  PetscCall(MatView(a, file));
  return MatDestroy(&a);
}

static PetscErrorCode viewVectors(int count, PetscViewer file) {
  for (int k = 0; k < count; ++k) {
    Vec v;
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 6, &v));
    for (PetscInt i = 0; i < 6; ++i) PetscCall(VecSetValue(v, i, 100 * k + i + 0.25, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(v));
    PetscCall(VecAssemblyEnd(v));
    PetscCall(VecView(v, file));
    PetscCall(VecDestroy(&v));
  }
  return 0;
}

static PetscErrorCode save(const char* name, MatType type, PetscInt blockSize, PetscInt columns,
                           int vectors) {
  PetscViewer file;
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, name, FILE_MODE_WRITE, &file));
  if (strstr(name, "native")) PetscCall(PetscViewerPushFormat(file, PETSC_VIEWER_NATIVE));
  if (type) PetscCall(viewMatrix(type, blockSize, columns, file));
  PetscCall(viewVectors(vectors, file));
  return PetscViewerDestroy(&file);
}

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  if (PetscDefined(USE_COMPLEX)) {
    PetscCall(save("complex.bin", MATAIJ, 1, 6, 0));
  } else if (PetscDefined(USE_64BIT_INDICES)) {
    PetscCall(save("system64.bin", MATAIJ, 1, 6, 2));
    PetscCall(save("vectors64.bin", NULL, 1, 6, 2));
  } else {
    PetscCall(save("system.bin", MATAIJ, 1, 6, 2));
    PetscCall(save("blocks.bin", MATBAIJ, 2, 6, 0));
    PetscCall(save("vectors.bin", NULL, 1, 6, 2));
    PetscCall(save("dense.bin", MATDENSE, 1, 2, 0));
    PetscCall(save("dense-native.bin", MATDENSE, 1, 2, 0));
  }
  return PetscFinalize();
}
