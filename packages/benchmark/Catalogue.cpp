#include "benchmark/Catalogue.hpp"

#include <algorithm>
#include <sstream>

#include "iSchur_Error.hpp"

namespace iSchur::Benchmark {

const std::vector<Contender>& catalogue() {
  // clang-format off
  static const std::vector<Contender> solvers = {
      {"ischur", makeIschur, {}, "iSchur with its defaults"},
#ifdef ISCHUR_HAVE_HYPRE
      {"petsc-cpr", makePetscCpr, {}, "quasi-IMPES CPR: a BoomerAMG cycle, then block ILU(0)"},
#endif
#ifdef ISCHUR_HAVE_PETSC
      {"petsc-bjacobi0", makePetscSchwarz, {{"pc_type", "bjacobi"}, {"sub_pc_factor_levels", "0"}},
       "block Jacobi, block ILU(0)"},
      {"petsc-bjacobi1", makePetscSchwarz, {{"pc_type", "bjacobi"}, {"sub_pc_factor_levels", "1"}},
       "block Jacobi, block ILU(1)"},
      {"petsc-asm0", makePetscSchwarz, {{"pc_type", "asm"}, {"sub_pc_factor_levels", "0"}},
       "restricted Schwarz, overlap 1, block ILU(0)"},
      {"petsc-asm1", makePetscSchwarz, {{"pc_type", "asm"}, {"sub_pc_factor_levels", "1"}},
       "restricted Schwarz, overlap 1, block ILU(1)"},
      {"paper-baseline", makePaperBaseline, {},
       "PETSc's block Jacobi, block ILU(1), under the coarse space of the iSchur paper"},
#endif
#ifdef ISCHUR_HAVE_IFPACK2_PEERS
      {"ifpack2-riluk", makeIfpack2Riluk, {}, "Schwarz, scalar ILU(k); takes level=1, overlap=0, relax=0"},
      {"ifpack2-rbiluk", makeIfpack2Rbiluk, {}, "Schwarz without overlap, block ILU(k); takes level=1, relax=0"},
      {"ifpack2-ilut", makeIfpack2Ilut, {}, "Schwarz, ILUT; takes fill=2, drop=1e-3, overlap=0"},
#endif
#ifdef ISCHUR_HAVE_HYPRE
      {"petsc-boomeramg", makePetscBoomerAmg, {{"pc_type", "hypre"}},
       "BoomerAMG on the whole matrix, with PETSc's defaults"},
      {"petsc-fieldsplit", makePetscFieldSplit, {},
       "BoomerAMG on two fields; takes first=0, block0=1, block1=1, schur=product", true},
#endif
  };
  // clang-format on
  return solvers;
}

Contender parseContender(const std::string& text) {
  const std::size_t colon = text.find(':');
  const std::string name = text.substr(0, colon);
  const auto found = std::find_if(catalogue().begin(), catalogue().end(),
                                  [&](const Contender& solver) { return solver.name == name; });
  if (found == catalogue().end()) {
    std::string message = "this build has no solver \"" + name + "\". It has:";
    for (const Contender& solver : catalogue()) message.append(" ").append(solver.name);
    throw Error(message);
  }
  Contender contender = *found;
  contender.name = text;
  std::istringstream pairs(colon == std::string::npos ? "" : text.substr(colon + 1));
  for (std::string pair; std::getline(pairs, pair, ',');) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string::npos || equals == 0)
      throw Error("a solver's setting must be KEY=VALUE, not \"" + pair + "\".");
    contender.settings[pair.substr(0, equals)] = pair.substr(equals + 1);
  }
  return contender;
}

}  // namespace iSchur::Benchmark
