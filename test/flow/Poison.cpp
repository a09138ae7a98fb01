// Preloaded into Flow, this puts a NaN into the last rank's matrix before the fifth setup.
#include <dlfcn.h>

#include <cmath>

#include "solver/Solver.hpp"

void iSchur::Details::Solver::compute(const Input& input) {
  static int calls = 0;
  if (++calls == 5 && input.comm.rank() == input.comm.size() - 1)
    *const_cast<double*>(input.rows.valuesOf(0)) = NAN;
  void* real = dlsym(RTLD_NEXT, "_ZN6iSchur7Details6Solver7computeERKNS0_5InputE");
  reinterpret_cast<void (*)(Solver*, const Input&)>(real)(this, input);
}
