#include "methods/local/BlockJacobi.hpp"

#include <cmath>
#include <numeric>

#include "direct/SparseLu.hpp"
#include "krylov/Krylov.hpp"
#include "matrix/CellCopies.hpp"
#include "methods/local/Factorization.hpp"

namespace iSchur::Details {
namespace {

Kernels::SplitMatrix ownPart(const DistributedMatrix& A) { return {A.local(), {}, {}}; }

/// ILU(k) of every block, read from the matrix in place.
class IncompleteBlocks : public Method {
 public:
  IncompleteBlocks(MatrixPtr A, const Kernels::Pattern& blocks, int level, double relaxation,
                   const Options& options)
      : A_(std::move(A)), relaxation_(relaxation) {
    const Kernels::Pattern noInterfaces{
        Kernels::filled<Index>("iSchur::blocks::none", blocks.numRows() + 1, 0), {}};
    A_->comm().agree([&] {
      factors_.emplace(A_, split(), Kernels::Subdomains{blocks, noInterfaces}, Kernels::Levels{level, 0, 0},
                       options);
    });
  }

  void compute() override {
    A_->comm().agree([&] {
      factors_->compute(split(), relaxation_, nullptr, [&](Index cell) { return A_->label(cell); });
    });
  }

  void apply(In r, Out z) const override { factors_->solve(r, z); }

  void applyTranspose(In r, Out z) const override {
    Kernels::copy(A_->numRows(), r, z);
    factors_->backwardTranspose(z, {});
    factors_->forwardTranspose(z, {});
  }
  bool hasTranspose() const override { return true; }

  void tally(Tally& tally) const override { factors_->tally(tally); }

 private:
  Kernels::SplitMatrix split() const { return {A_->pattern(), {}, {}}; }

  MatrixPtr A_;
  double relaxation_;
  std::optional<Factorization> factors_;
};

/// KLU or an inner iteration, on a copy of each block.
class SolvedBlocks : public Method {
 public:
  SolvedBlocks(MatrixPtr A, const Kernels::Pattern& blocks, bool exact, int level, const Options& options)
      : A_(std::move(A)), exact_(exact), options_(options) {
    A_->comm().agree([&] {
      std::vector<Index> scratch;
      const auto labelOf = [&](Index cell) { return A_->label(cell); };
      for (Index s = 0; s < blocks.numRows(); ++s)
        if (blocks.begin(s) < blocks.end(s))
          addBlock({ownPart(*A_), blocks, s, s + 1, labelOf, scratch}, level, blocks.numRows() == 1);
    });
  }

  void compute() override {
    A_->comm().agree([&] {
      for (Block& block : blocks_) {
        block.copy.refresh(ownPart(*A_));
        if (!exact_) block.ilu->compute();
      }
      if (exact_)
        Kernels::forEachTask("iSchur::blocks::factor", size(), [&](Index s) { factorExactly(blocks_[s]); });
    });
  }

  void apply(In r, Out z) const override {
    if (exact_) {
      return Kernels::forEachTask("iSchur::blocks::solve", size(), [&](Index s) {
        through(blocks_[s], r, z, [&](const double* b, double* x) { blocks_[s].lu->solve(b, x); });
      });
    }
    // Belos keeps global timers, so its solves take turns.
    for (const Block& block : blocks_) {
      through(block, r, z, [&](In b, Out x) {
        block.gmres->approximate(b, x, options_.localTolerance, options_.localIterations);
      });
    }
  }

  void applyTranspose(In r, Out z) const override {
    if (!exact_) return Method::applyTranspose(r, z);
    for (const Block& block : blocks_)
      through(block, r, z, [&](const double* b, double* x) { block.lu->solveTranspose(b, x); });
  }
  bool hasTranspose() const override { return exact_; }
  bool varies() const override { return !exact_; }

  void tally(Tally& tally) const override {
    for (const Block& block : blocks_) {
      tally.bytes += static_cast<Global>(block.copy.bytes() + Kernels::bytesOf(block.b, block.x) +
                                         (exact_ ? block.lu->bytes() : block.gmres->bytes()));
      if (exact_) {
        tally.storedEntries += static_cast<Global>(block.lu->storedEntries());
        tally.perturbedPivots += static_cast<Global>(block.lu->wasShifted());
      } else {
        block.ilu->tally(tally);
      }
    }
  }

 private:
  struct Block {
    DiagonalBlocks copy;
    mutable std::vector<double> b, x;
    std::unique_ptr<SparseLu> lu;
    MethodPtr ilu;
    std::unique_ptr<KrylovSolver> gmres;
  };

  Index size() const { return static_cast<Index>(blocks_.size()); }

  void addBlock(DiagonalBlocks copy, int level, bool alone) {
    const MatrixPtr B = copy.matrix();
    const std::vector<double> zeros(B->numRows());
    Block& block = blocks_.emplace_back(Block{std::move(copy), zeros, zeros, nullptr, nullptr, nullptr});
    if (exact_) {
      const double dense = (sizeof(double) + sizeof(int)) * std::pow(static_cast<double>(B->numRows()), 2);
      predictedBytes_ +=
          alone && budget_.surelyAllows(dense) ? dense : predictLuCost(B->local(), B->blockSize()).bytes;
      if (!budget_.allows(predictedBytes_))
        throw Error(
            "iSchur: exact factors would take " + std::to_string(std::llround(predictedBytes_ / (1 << 20))) +
            " MiB or more on one rank, past the memory limit. Use \"ischur: local solver\" = \"ilu\", more "
            "subdomains or a smaller coarse problem, or raise \"ischur: memory limit\".");
      block.lu = std::make_unique<SparseLu>(B->local(), B->blockSize());
      return;
    }
    block.ilu = makeBlockJacobi(B, singleBlock(B->numCells()), LocalSolver::RelaxedIlu, level, options_);
    block.gmres = std::make_unique<KrylovSolver>(
        KrylovSystem{B->comm(), B->numRows(), [B](In x, Out y) { B->multiply(x, y); },
                     [ilu = block.ilu.get()](In x, Out y) { ilu->apply(x, y); }});
  }

  void factorExactly(const Block& block) const {
    const MatrixPtr B = block.copy.matrix();
    block.lu->factor(B->local());
    if (block.lu->wasShifted() && options_.singularPivot == SingularPivot::Error)
      throw singularPivot(B->label(block.lu->singularCell()));
  }

  template <class Solve>
  void through(const Block& block, const double* r, double* z, const Solve& solve) const {
    gatherCells(block.copy.cells(), A_->blockSize(), r, block.b.data());
    solve(block.b.data(), block.x.data());
    scatterCells(block.copy.cells(), A_->blockSize(), block.x.data(), z);
  }

  MatrixPtr A_;
  bool exact_;
  Options options_;
  Kernels::ByteLimit budget_ = memoryBudget(options_);
  double predictedBytes_ = 0;
  std::vector<Block> blocks_;
};

}  // namespace

MethodPtr makeBlockJacobi(MatrixPtr A, const Kernels::Pattern& blocks, LocalSolver solver, int level,
                          const Options& options) {
  if (solver == LocalSolver::Exact || solver == LocalSolver::Gmres)
    return std::make_unique<SolvedBlocks>(std::move(A), blocks, solver == LocalSolver::Exact, level, options);
  const double relaxation = solver == LocalSolver::RelaxedIlu ? options.relaxation : 0;
  return std::make_unique<IncompleteBlocks>(std::move(A), blocks, level, relaxation, options);
}

Kernels::Pattern consecutiveBlocks(const std::vector<Index>& offsets) {
  const auto cells = Kernels::allocate<Index>("iSchur::blocks::cells", offsets.back());
  std::iota(cells.data(), cells.data() + cells.size(), 0);
  return {Kernels::toArray("iSchur::blocks::offsets", offsets), cells};
}

}  // namespace iSchur::Details
