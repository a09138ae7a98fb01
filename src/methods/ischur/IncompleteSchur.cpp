#include "methods/ischur/IncompleteSchur.hpp"

#include <cmath>
#include <optional>
#include "matrix/Assembly.hpp"
#include "matrix/CellCopies.hpp"
#include "methods/local/BlockJacobi.hpp"
#include "methods/local/Factorization.hpp"
#include "methods/schwarz/Schwarz.hpp"

namespace iSchur::Details {
namespace {

class IncompleteSchur : public Method {
 public:
  IncompleteSchur(const MatrixPtr& A, DecompositionPtr decomposition, const Options& options)
      : A_(A),
        parts_(std::move(decomposition)),
        options_(options),
        extended_(A, parts_->extendedInterfaces.cells),
        copies_(extended_, parts_->extendedInterfaces.cells),
        interface_(parts_->interface, A->blockSize()) {
    Device* const device = deviceOf(options);
    A->comm().agree([&] {
      slots_ = {"iSchur::schur::slots", parts_->extendedInterfaces.cells.size() * A->blockSize(), device};
      residual_ = {"iSchur::schur::residual", interface_.numValues(), device};
      solution_ = {"iSchur::schur::solution", interface_.numValues(), device};
      findFill();
    });
    if (parts_->hasInterface) setUpSchurComplement();
  }

  // Algorithm 1 of the paper.
  void compute() override {
    fetchRowsOfExtendedInterfaces();
    factorInteriorsAndBorders();  // (3.6) to (3.8)
    if (!schur_) return;
    sumSchurComplement();     // (3.9)
    schurSolver_->compute();  // (3.10)
  }

  // Algorithm 2.
  void apply(In r, Out z) const override {
    if (!schur_) return factors_->solve(r, z);
    sweepForwardThroughInteriors(r, z);
    subtractBordersOnInterface(r, z);
    solveSchurComplement(z, false);  // (3.11)
    fetchExtendedInterfaces(z);
    sweepBackThroughInteriors(z);
  }

  bool worksInPlace() const override { return factors_->worksInPlace(); }

  void applyTranspose(In r, Out z) const override {
    Kernels::copy(A_->numRows(), r, z);
    factors_->backwardTranspose(z, copies_.noForeign(z.device()));
    if (schur_) {
      extended_.plan().accumulate(copies_.foreign(z.device()), z);
      solveSchurComplement(z, true);
      copies_.spread(z, slots_.beside(z));
    }
    factors_->forwardTranspose(z, slots_.beside(z));
  }
  bool hasTranspose() const override { return true; }

  void tally(Tally& tally) const override {
    factors_->tally(tally);
    tally.perturbedPivots += mended_;
    tally.interfaceCells += static_cast<Global>(parts_->interface.size());
    tally.bytes += static_cast<Global>(extended_.bytes() + copies_.bytes() + interface_.bytes() +
                                       interfaceBlocks_.bytes() + diagonals_.bytes() +
                                       Kernels::bytesOf(slots_, residual_, solution_, terms_));
    if (!schur_) return;
    tally.bytes += static_cast<Global>(schur_->bytes());
    schurSolver_->tally(tally);
  }

 private:
  std::size_t blockValues() const { return static_cast<std::size_t>(A_->blockSize()) * A_->blockSize(); }

  void fetchRowsOfExtendedInterfaces() { extended_.refresh(); }

  /// It also leaves each subdomain's product of its borders among the terms of S.
  void factorInteriorsAndBorders() {
    A_->comm().agree([&] {
      factors_->compute(extended_.foreignPart(), 0, terms_.data() + interfaceBlocks_.size() * blockValues(),
                        [&](Index cell) { return extended_.label(cell); });
    });
  }

  void sumSchurComplement() {
    interfaceBlocks_.gather(*A_, terms_.data());
    schur_->sum(terms_.data());
    if (A_->blockSize() == 1) A_->comm().agree([&] { mendCancelledDiagonals(); });
  }

  /// z = L^-1 r on the interiors, and slots_ = B z.
  void sweepForwardThroughInteriors(In r, Out z) const { factors_->forward(r, z, slots_.beside(z)); }

  /// z = r - B z on the interface, summed over the subdomains.
  void subtractBordersOnInterface(In r, Out z) const {
    interface_.gather(r, residual_.beside(z));
    interface_.scatter(residual_.beside(z), z);
    copies_.addUp(-1, slots_.beside(z), z);
  }

  /// In place, on the interface cells of z.
  void solveSchurComplement(Out z, bool transposed) const {
    interface_.gather(z, residual_.beside(z));
    schurSolver_->applyAs(residual_.beside(z), solution_.beside(z), transposed);
    interface_.scatter(solution_.beside(z), z);
  }

  void fetchExtendedInterfaces(In z) const { extended_.plan().fetch(z, copies_.foreign(z.device())); }

  /// z = U^-1 (z - C z) on the interiors.
  void sweepBackThroughInteriors(Out z) const { factors_->backward(z, copies_.foreign(z.device())); }

  /// Where the interiors of a singular matrix are factored exactly, a row of S can be all rounding errors,
  /// which its own factorization cannot tell. Larger blocks show that by their condition.
  void mendCancelledDiagonals() {
    const Kernels::BlockMatrix& S = schur_->matrix()->local();
    std::vector<double> diagonals(diagonals_.size());
    diagonals_.gather(*A_, diagonals.data());
    const double* next = diagonals.data();
    const double noise = factors_->isSingle() ? 1e-6 : 1e-13;
    mended_ = 0;
    for (Index row = 0; row < S.numRows(); ++row) {
      const Index cell = parts_->interface[row];
      if (A_->pattern().find(cell, cell) < 0) continue;
      const double diagonal = *next++;
      const auto isNoise = [&](double value) { return std::abs(value) < noise * std::abs(diagonal); };
      if (!std::all_of(S.values.data() + S.begin(row), S.values.data() + S.end(row), isNoise)) continue;
      if (options_.singularPivot == SingularPivot::Error) throw singularPivot(A_->label(cell));
      schur_->matrix()->overwrite().values(S.find(row, row)) = diagonal;
      ++mended_;
    }
  }

  void findFill() {
    const Kernels::Levels levels{options_.interiorLevel, options_.borderLevel, options_.productLevel};
    const CellLists& interfaces = parts_->extendedInterfaces;
    const Kernels::Subdomains subdomains{parts_->interiors,
                                         extended_.cells(interfaces.offsets, interfaces.cells)};
    factors_.emplace(A_, extended_.foreignPart(), subdomains, levels, options_);
  }

  /// (3.9) is a sum of the blocks of A between interface cells and of the corners of all subdomains.
  void setUpSchurComplement() {
    const std::vector<Index>& interface = parts_->interface;
    const Distribution cells(A_->comm(), static_cast<Global>(interface.size()));
    std::vector<Global> numberOf(A_->numCells(), -1), labels;
    std::vector<Index> homeOf;
    for (const Index cell : interface) {
      numberOf[cell] = cells.first() + static_cast<Global>(labels.size());
      labels.push_back(A_->label(cell));
      homeOf.push_back(parts_->partition.of[cell]);
    }
    const std::vector<Global> ofColumn = A_->withGhosts(numberOf),
                              ofForeign = extended_.plan().fetchEach(numberOf);
    numberOf.insert(numberOf.end(), ofForeign.begin(), ofForeign.end());

    Assembly::Positions positions;
    const Kernels::Pattern& local = A_->pattern();
    for (const Index cell : interface) {
      for (Index entry = local.begin(cell); entry < local.end(cell); ++entry) {
        if (ofColumn[local.column(entry)] < 0) continue;
        interfaceBlocks_.add(cell, entry);
        if (A_->blockSize() == 1 && local.column(entry) == cell) diagonals_.add(cell, entry);
        positions.emplace_back(numberOf[cell], ofColumn[local.column(entry)]);
      }
    }
    const Kernels::FillPattern& fill = factors_->pattern();
    CellLists blocks{parts_->extendedInterfaces.offsets, {}};
    for (Index slot = 0; slot < fill.corner.numRows(); ++slot) {
      const Global row = blocks.cells.emplace_back(numberOf[fill.subdomains.interfaces.column(slot)]);
      for (Index entry = fill.corner.begin(slot); entry < fill.corner.end(slot); ++entry)
        positions.emplace_back(row, numberOf[fill.corner.column(entry)]);
    }
    A_->comm().agree([&] {
      terms_ = {deviceOf(options_), "iSchur::schur::terms", positions.size() * blockValues()};
    });
    schur_.emplace(cells, A_->blockSize(), positions, std::move(labels));
    Options forSchur = options_;
    forSchur.order = Order::Given;  // it has no values yet, and its few rows are one team's
    // Weighted overlaps may overshoot, which a symmetric smoother must not.
    if (options_.isSymmetric() && options_.combine == Combine::Enclosed) {
      const auto own = Kernels::groupBy("iSchur::schur::blocks", homeOf.data(),
                                        static_cast<Index>(homeOf.size()), parts_->partition.size());
      schurSolver_ =
          makeBlockJacobi(schur_->matrix(), own, LocalSolver::Ilu, options_.interfaceLevel, forSchur);
      return;
    }
    schurSolver_ = makeOverlapping(schur_->matrix(), blocks, homeOf, LocalSolver::Ilu,
                                   options_.interfaceLevel, forSchur);
  }

  MatrixPtr A_;
  DecompositionPtr parts_;
  Options options_;
  ExtendedMatrix extended_;
  CellCopies copies_;
  Kernels::Picks interface_;
  std::optional<Factorization> factors_;
  BlockPicks interfaceBlocks_, diagonals_;  // the second only of scalar rows
  Kernels::Buffer<double> terms_;
  std::optional<Assembly> schur_;
  MethodPtr schurSolver_;
  Index mended_ = 0;
  Work slots_, residual_, solution_;
};

}  // namespace

MethodPtr makeIncompleteSchur(const MatrixPtr& A, DecompositionPtr decomposition, const Options& options) {
  return std::make_unique<IncompleteSchur>(A, std::move(decomposition), options);
}

}  // namespace iSchur::Details
