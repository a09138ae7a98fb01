#include "methods/fields/Windows.hpp"

#include <Teuchos_LAPACK.hpp>

#include "base/Staged.hpp"
#include "decomposition/CellGraph.hpp"
#include "decomposition/Pieces.hpp"
#include "matrix/Repeated.hpp"
#include "methods/local/BlockJacobi.hpp"
#include "transform/Redistribution.hpp"

namespace iSchur::Details {
namespace {

/// With fewer layers of cells around them, unstable cells still cost an iteration each.
constexpr int layers = 4;

/// Windows over more than this share of the cells would run together, and their factors would be dear.
constexpr double largestShare = 0.2;

/// The signs of the determinants of the local cells' diagonal blocks.
std::vector<int> findOrientations(const Kernels::BlockMatrix& A) {
  const int b = A.blockSize;
  std::vector<double> block(std::size_t{1} * b * b);
  std::vector<int> signs(A.numRows(), 0), pivots(b);
  for (Index cell = 0; cell < A.numRows(); ++cell) {
    const Index entry = A.find(cell, cell);
    if (entry < 0) continue;
    A.copyBlock(cell, entry, block.data());
    int singular = 0;
    Teuchos::LAPACK<int, double>().GETRF(b, b, block.data(), b, pivots.data(), &singular);
    signs[cell] = singular == 0 ? 1 : 0;
    for (int k = 0; k < b; ++k) signs[cell] *= (block[k * b + k] < 0) == (pivots[k] != k + 1) ? 1 : -1;
  }
  return signs;
}

/// Whether holds(row, column) for more than bound(length) of the blocks in each local row.
template <class Holds, class Bound>
std::vector<char> rowsWhere(const Kernels::Pattern& A, const Holds& holds, const Bound& bound) {
  std::vector<char> rows(A.numRows());
  for (Index cell = 0; cell < A.numRows(); ++cell) {
    int count = 0;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
      count += static_cast<int>(holds(cell, A.column(entry)));
    rows[cell] = static_cast<char>(count > bound(A.end(cell) - A.begin(cell)));
  }
  return rows;
}

/// The cells whose sign is against that of most neighbours. A well's many couplings do not outvote the
/// grid's.
std::vector<char> findUnstableCells(const DistributedMatrix& A) {
  const std::vector<int> signs = A.withGhosts(findOrientations(A.local()));
  return rowsWhere(
      A.local(), [&](Index i, Index j) { return signs[i] * signs[j] < 0; },
      [usual = meanRowLength(A)](double length) { return std::min(length, usual) / 2; });
}

}  // namespace

std::unique_ptr<Windows> Windows::aroundUnstableCells(const MatrixPtr& A) {
  std::vector<char> isIn = findUnstableCells(*A);
  const auto shareOf = [&](const std::vector<char>& marks) {
    return A->comm().sum(static_cast<double>(std::count(marks.begin(), marks.end(), 1))) /
           static_cast<double>(A->cells().globalSize());
  };
  if (const double share = shareOf(isIn); share == 0 || share > largestShare) return nullptr;
  for (int layer = 0; layer < layers; ++layer) {
    const std::vector<char> before = A->withGhosts(isIn);
    std::vector<char> wider = rowsWhere(
        A->local(), [&](Index, Index j) { return before[j] != 0; }, [](Index) { return 0; });
    if (shareOf(wider) > largestShare) break;
    isIn = std::move(wider);
  }
  std::vector<char> fieldOf = repeatEach(isIn, A->blockSize());
  std::transform(fieldOf.begin(), fieldOf.end(), fieldOf.begin(), std::logical_not());
  return std::make_unique<Windows>(A, fieldOf);
}

Windows::Windows(const MatrixPtr& A, const std::vector<char>& fieldOf)
    : fields_(A, fieldOf),
      B_(fields_.coupling(0)),
      K_(fields_, 0, Update::None, nullptr),
      byField_("iSchur::windows::byField", A->numRows()),
      rest_("iSchur::windows::rest", A->numRows()),
      own_("iSchur::windows::own", fields_.members(0).size()) {
  fields_.fillCoupling(0, B_.overwrite());
  K_.compute({}, nullptr);
  const auto exactly = [](const MatrixPtr& K) {
    return makeBlockJacobi(K, singleBlock(K->numCells()), LocalSolver::Exact, 0, Options());
  };
  const std::vector<int> ranks = keepPiecesWhole(*K_.matrix());
  solver_ =
      movesAnything(A->comm(), ranks)
          ? makeMoved(K_.matrix(), ranks, [&](const Transform& moved) { return exactly(moved.matrix()); })
          : exactly(K_.matrix());
  solver_ = std::make_unique<Staged>(std::move(solver_), own_.size(), nullptr);
  solver_->compute();
  K_.matrix()->local().values = {};
}

void Windows::after(In r, Out z) const {
  const Out byField = byField_.beside(r), own = own_.beside(r);
  fields_.picks(0).gather(r, byField);
  fields_.picks(1).gather(z, byField + own_.size());
  B_.subtractProduct(byField + own_.size(), byField);
  solver_->apply(byField, own);
  fields_.picks(0).scatter(own, z);
}

In Windows::beforeTranspose(In r) const {
  const Out byField = byField_.beside(r), own = own_.beside(r);
  fields_.gather(r, byField);
  solver_->applyTranspose(byField, own);
  Kernels::fill(own_.size(), 0, byField);
  B_.subtractTransposeProduct(own, byField + own_.size());
  fields_.scatter(byField, rest_.beside(r));
  return rest_.beside(r);
}

void Windows::afterTranspose(Out z) const { fields_.picks(0).add(1, own_.beside(z), z); }

void Windows::tally(Tally& tally) const {
  tally.bytes += static_cast<Global>(fields_.bytes() + B_.bytes() + K_.bytes() +
                                     Kernels::bytesOf(byField_, rest_, own_));
  tally.storedEntries += B_.local().numEntries();
  solver_->tally(tally);
  tally.notes.push_back("The wells' terms make some cells unstable, so the " +
                        std::to_string(fields_.rows(0).globalSize()) +
                        " rows around them are solved exactly.");
}

}  // namespace iSchur::Details
