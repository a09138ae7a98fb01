#include "matrix/ExtendedMatrix.hpp"

#include "matrix/Sorted.hpp"

namespace iSchur::Details {

ExtendedMatrix::ExtendedMatrix(const MatrixPtr& A, const std::vector<Global>& cells)
    : A_(A),
      foreign_(foreignAmong(A->cells(), cells)),
      plan_(A->cells(), foreign_, A->blockSize()),
      rows_(A, foreign_) {
  foreignLabels_ = plan_.fetchEachOf([&](Index own) { return A->label(own); });
  split_.own = A->pattern();
  split_.foreign = Kernels::BlockMatrix(this->cells(rows_.offsets(), rows_.columns()), A->blockSize());
  rows_.dropColumns();
  split_.ghostCells = this->cells({0}, A->ghosts()).columns;
}

Index ExtendedMatrix::cell(Global id) const {
  const Distribution& cells = A_->cells();
  return cells.owns(id) ? static_cast<Index>(id - cells.first()) : A_->numCells() + positionIn(foreign_, id);
}

Kernels::Pattern ExtendedMatrix::cells(const std::vector<Index>& offsets,
                                       const std::vector<Global>& ids) const {
  const auto columns = Kernels::allocate<Index>("iSchur::extended::cells", ids.size());
  std::transform(ids.begin(), ids.end(), columns.data(), [&](Global id) { return cell(id); });
  return {Kernels::toArray("iSchur::extended::offsets", offsets), columns};
}

Global ExtendedMatrix::label(Index cell) const {
  return cell < A_->numCells() ? A_->label(cell) : foreignLabels_[cell - A_->numCells()];
}

void ExtendedMatrix::refresh() {
  split_.own = A_->pattern();
  rows_.fetchValues(split_.foreign.values.data());
}

std::size_t ExtendedMatrix::bytes() const {
  return plan_.bytes() + rows_.bytes() + split_.foreign.bytes() +
         Kernels::bytesOf(foreign_, foreignLabels_, split_.ghostCells, split_.foreign.values);
}

DiagonalBlocks::DiagonalBlocks(const Kernels::SplitMatrix& A, const Kernels::Pattern& lists, Index first,
                               Index last, const std::function<Global(Index)>& labelOf,
                               std::vector<Index>& scratch)
    : cells_(lists.columns.data() + lists.begin(first), lists.columns.data() + lists.begin(last)) {
  std::vector<Index>& placeOf = scratch;
  placeOf.resize(A.nowhere() + 1, -1);
  Kernels::PatternBuilder pattern;
  for (Index list = first; list < last; ++list) {
    const Index begin = lists.begin(list) - lists.begin(first), end = lists.end(list) - lists.begin(first);
    for (Index i = begin; i < end; ++i) placeOf[cells_[i]] = i;
    for (Index i = begin; i < end; ++i) {
      Index next = 0;
      A.forEachBlock(cells_[i], 1, [&](Index column, Kernels::BlockRef) {
        const Index position = next++;
        if (placeOf[column] < 0) return;
        pattern.add(placeOf[column]);
        sources_.push_back(position);
      });
      pattern.endRow();
    }
    for (Index i = begin; i < end; ++i) placeOf[cells_[i]] = -1;
  }
  std::vector<Global> labels(cells_.size());
  std::transform(cells_.begin(), cells_.end(), labels.begin(), labelOf);
  matrix_ = std::make_shared<DistributedMatrix>(
      Distribution(Communicator::self(), static_cast<Global>(cells_.size())),
      Kernels::BlockMatrix(pattern.finish("iSchur::blocks::pattern"), A.own.blockSize), std::vector<Global>(),
      std::move(labels));
}

void DiagonalBlocks::refresh(const Kernels::SplitMatrix& A) {
  const Kernels::BlockMatrix& copy = matrix_->overwrite();
  const std::size_t size = static_cast<std::size_t>(copy.blockSize) * copy.blockSize;
  const Index numOwn = A.own.numRows();
  Kernels::forEachSlice("iSchur::blocks::copy", cells_.size(), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const bool isOwn = cells_[i] < numOwn;
      const Kernels::BlockMatrix& source = isOwn ? A.own : A.foreign;
      const Index row = isOwn ? cells_[i] : cells_[i] - numOwn;
      for (Index entry = copy.begin(i); entry < copy.end(i); ++entry)
        source.copyBlock(row, source.begin(row) + sources_[entry], copy.values.data() + entry * size);
    }
  });
}

}  // namespace iSchur::Details
