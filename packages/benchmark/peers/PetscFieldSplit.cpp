// PETSc's field split, told the fields.
#include <algorithm>
#include <sstream>

#include "benchmark/peers/Petsc.hpp"
#include "iSchur_Error.hpp"

namespace iSchur::Benchmark {
namespace {

using OwnedIs = Owned<IS, ISDestroy>;

/// Takes one of our own settings out of PETSc's options.
std::string take(Settings& settings, const std::string& key, const std::string& usual) {
  const auto entry = settings.extract(key);
  return entry ? entry.mapped() : usual;
}

/// What PETSc has no option for.
struct Strategy {
  std::vector<int> first;       ///< the kinds in the split "0"; the others are in "1"
  std::array<int, 2> blocks{};  ///< the block size of each split
  bool keepsDiagonal = false;   ///< of the product in the Schur complement, as the fixed-stress split does

  explicit Strategy(Settings& settings) {
    std::istringstream kinds(take(settings, "first", "0"));
    for (std::string kind; std::getline(kinds, kind, '+');) first.push_back(std::atoi(kind.c_str()));
    for (const int split : {0, 1})
      blocks[split] = std::max(std::atoi(take(settings, "block" + std::to_string(split), "1").c_str()), 1);
    const std::string schur = take(settings, "schur", "product");
    if (schur != "product" && schur != "diagonal") throw Error("schur must be product or diagonal.");
    keepsDiagonal = schur == "diagonal";
  }
};

Settings defaultsFor(const Strategy& strategy, const Settings& given) {
  Settings defaults{
      {"pc_type", "fieldsplit"}, {"pc_fieldsplit_type", "schur"}, {"pc_fieldsplit_schur_fact_type", "upper"}};
  if (!strategy.keepsDiagonal) defaults["pc_fieldsplit_schur_precondition"] = "selfp";
  for (const std::string prefix : {"fieldsplit_0_", "fieldsplit_1_"}) {
    defaults[prefix + "ksp_type"] = "preonly";
    if (given.count(prefix + "pc_type") > 0) continue;
    defaults[prefix + "pc_type"] = "hypre";
    for (const auto& [key, value] : Settings{{"coarsen_type", "HMIS"},
                                             {"interp_type", "ext+i"},
                                             {"P_max", "4"},
                                             {"strong_threshold", "0.5"},
                                             {"relax_type_down", "SOR/Jacobi"},
                                             {"relax_type_up", "backward-SOR/Jacobi"},
                                             {"no_CF", "true"}})
      defaults[std::string(prefix).append("pc_hypre_boomeramg_").append(key)] = value;
  }
  return defaults;
}

class FieldSplit : public PetscSolver {
 public:
  FieldSplit(const System& system, const Goal& goal, const Settings& settings, Strategy strategy)
      : PetscSolver(system, goal, settings, defaultsFor(strategy, settings), Storage::Scalars),
        strategy_(std::move(strategy)) {
    PetscInt row = 0;
    check(MatGetOwnershipRange(A_, &row, nullptr));
    std::array<std::vector<PetscInt>, 2> rows;
    for (const int kind : system.kinds())
      rows[std::count(strategy_.first.begin(), strategy_.first.end(), kind) > 0 ? 0 : 1].push_back(row++);
    for (const int split : {0, 1}) {
      if (!system.comm().any(!rows[split].empty()))
        throw Error("petsc-fieldsplit needs two fields: a problem that has them, or --fields.");
      if (system.comm().any(rows[split].size() % strategy_.blocks[split] != 0))
        throw Error("a rank's rows of a split are no multiple of its block size.");
      check(ISCreateGeneral(comm(), static_cast<PetscInt>(rows[split].size()), rows[split].data(),
                            PETSC_COPY_VALUES, rows_[split].address()));
      check(ISSetBlockSize(rows_[split], strategy_.blocks[split]));
      check(PCFieldSplitSetIS(preconditioner(), std::to_string(split).c_str(), rows_[split]));
    }
  }

  void setUp() override {
    setUpFields();
    PetscSolver::setUp();
  }
  void setUpAgain() override { setUpFields(); }

 private:
  /// PETSc would leave the fields' setup to the first apply.
  void setUpFields() {
    if (strategy_.keepsDiagonal) giveFixedStress();
    check(PCSetUp(preconditioner()));
    PetscInt count = 0;
    KSP* solvers = nullptr;
    check(PCFieldSplitGetSubKSP(preconditioner(), &count, &solvers));
    for (PetscInt i = 0; i < count; ++i) {
      check(KSPSetUp(solvers[i]));
      check(KSPSetUpOnBlocks(solvers[i]));
    }
    check(PetscFree(solvers));
  }

  void giveFixedStress() {
    OwnedMat B, C, D, product;
    OwnedVec whole, update;
    check(MatCreateSubMatrix(A_, rows_[0], rows_[1], MAT_INITIAL_MATRIX, B.address()));
    check(MatCreateSubMatrix(A_, rows_[1], rows_[0], MAT_INITIAL_MATRIX, C.address()));
    check(MatCreateSubMatrix(A_, rows_[1], rows_[1], MAT_INITIAL_MATRIX, D.address()));
    check(VecDuplicate(b_, whole.address()));
    check(MatGetDiagonal(A_, whole));
    check(VecReciprocal(whole));
    Vec inverse = nullptr;
    check(VecGetSubVector(whole, rows_[0], &inverse));
    check(MatDiagonalScale(B, inverse, nullptr));
    check(VecRestoreSubVector(whole, rows_[0], &inverse));
    check(MatMatMult(C, B, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product.address()));
    check(MatCreateVecs(D, update.address(), nullptr));
    check(MatGetDiagonal(product, update));
    check(VecScale(update, -1));
    check(MatDiagonalSet(D, update, ADD_VALUES));
    check(PCFieldSplitSetSchurPre(preconditioner(), PC_FIELDSPLIT_SCHUR_PRE_USER, D));
  }

  Strategy strategy_;
  std::array<OwnedIs, 2> rows_;
};

}  // namespace

SolverPtr makePetscFieldSplit(const System& system, const Goal& goal, const Settings& settings) {
  Settings options = settings;
  Strategy strategy(options);
  return std::make_unique<FieldSplit>(system, goal, options, std::move(strategy));
}

}  // namespace iSchur::Benchmark
