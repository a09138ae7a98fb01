#include "parameters/Table.hpp"

namespace iSchur::Details {

std::vector<Parameter> savingParameters() {
  return {
      parameter("save folder", ISCHUR_FIELD(saveFolder),
                "Save a solve that fails into this folder, as solve-1, solve-2 and so on, for ischur solve."),
      parameter("save iterations", ISCHUR_FIELD(saveIterations), 0, unbounded,
                "Also save one that takes more iterations than this, or, under another Krylov solver, more "
                "applies since compute(). 0: never."),
      parameter("save count", ISCHUR_FIELD(saveCount), 0, unbounded,
                "The most solves in that folder, those of earlier runs included.")};
}

}  // namespace iSchur::Details
