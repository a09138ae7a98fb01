// What the iSchur paper compares itself with: PETSc's block Jacobi under the paper's coarse space (3.12),
// combined as in (3.14). A rank is a subdomain.
#include <set>

#include "benchmark/peers/Petsc.hpp"

namespace iSchur::Benchmark {
namespace {

using Details::Mail;

/// For each local cell, the ranks whose extended subdomains (2.6) hold it.
std::vector<std::set<PetscInt>> extendedSubdomains(const BlockRows& rows) {
  const Distribution& cells = rows.cells;
  const Communicator& comm = cells.comm();
  struct Edge {
    Global here, there;
  };
  std::vector<Edge> cut;
  Mail<Edge> mirrored;  // the pattern need not be symmetric
  for (int cell = 0; cell < rows.numCells(); ++cell)
    for (std::size_t entry = rows.offsets[cell]; entry < rows.offsets[cell + 1]; ++entry)
      if (const Global other = rows.columns[entry]; !cells.owns(other)) {
        cut.push_back({cells.first() + cell, other});
        mirrored[cells.owner(other)].push_back({other, cells.first() + cell});
      }
  for (const auto& [from, edges] : comm.deliver(mirrored)) cut.insert(cut.end(), edges.begin(), edges.end());

  std::set<Global> interface;
  for (const Edge& edge : cut)
    if (edge.there > edge.here) interface.insert(edge.here);
  Mail<Global> borrowed;
  for (const Edge& edge : cut)
    if (interface.count(edge.here) == 0) borrowed[cells.owner(edge.there)].push_back(edge.there);

  std::vector<std::set<PetscInt>> holders(rows.numCells(), {comm.rank()});
  for (const auto& [rank, taken] : comm.deliver(borrowed))
    for (const Global cell : taken) holders[cell - cells.first()].insert(rank);
  return holders;
}

class PaperBaseline : public PetscTwoStage {
 public:
  /// Z, and the scalar copy of A that PETSc's sparse product needs, are not charged to the peer.
  PaperBaseline(const System& system, const Goal& goal, const Settings& settings)
      : PetscTwoStage(system, goal, settings,
                      {{"fine_sub_pc_factor_levels", "1"}, {"coarse_pc_type", "redundant"}}) {
    std::vector<PetscInt> offsets{0}, columns;
    std::vector<PetscScalar> values;
    for (const auto& holders : extendedSubdomains(system.blockRows()))
      for (int r = 0; r < system.blockSize(); ++r) {
        columns.insert(columns.end(), holders.begin(), holders.end());
        values.resize(columns.size(), 1.0 / static_cast<double>(holders.size()));
        offsets.push_back(static_cast<PetscInt>(columns.size()));
      }
    const auto localRows = static_cast<PetscInt>(offsets.size() - 1);
    check(MatCreate(comm(), Z_.address()));
    check(MatSetSizes(Z_, localRows, 1, PETSC_DETERMINE, PETSC_DETERMINE));
    check(MatSetType(Z_, MATAIJ));
    check(MatSeqAIJSetPreallocationCSR(Z_, offsets.data(), columns.data(), values.data()));
    check(MatMPIAIJSetPreallocationCSR(Z_, offsets.data(), columns.data(), values.data()));
    check(MatConvert(A_, MATAIJ, MAT_INITIAL_MATRIX, scalarA_.address()));
  }

 private:
  void computeCoarseMatrices(bool first) override {
    const MatReuse reuse = first ? MAT_INITIAL_MATRIX : MAT_REUSE_MATRIX;
    check(MatMatMult(scalarA_, Z_, reuse, PETSC_DEFAULT, negatedAZ_.address()));
    check(MatTransposeMatMult(Z_, negatedAZ_, reuse, PETSC_DEFAULT, coarseMatrix_.address()));
    check(MatScale(negatedAZ_, -1));
  }
  void restrictTo(Vec r, Vec coarse) override { check(MatMultTranspose(Z_, r, coarse)); }
  void addProlonged(Vec coarse, Vec z) override { check(MatMultAdd(Z_, coarse, z, z)); }

  OwnedMat Z_, scalarA_;
};

}  // namespace

SolverPtr makePaperBaseline(const System& system, const Goal& goal, const Settings& settings) {
  return std::make_unique<PaperBaseline>(system, goal, settings);
}

}  // namespace iSchur::Benchmark
