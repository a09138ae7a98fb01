#include "transform/Transposition.hpp"

namespace iSchur::Details {
namespace {

Assembly::Positions mirrorImages(const DistributedMatrix& A) {
  Assembly::Positions positions;
  positions.reserve(A.local().numEntries());
  for (Index cell = 0; cell < A.numCells(); ++cell)
    for (Index entry = A.local().begin(cell); entry < A.local().end(cell); ++entry)
      positions.emplace_back(A.globalCell(A.local().column(entry)), A.globalCell(cell));
  return positions;
}

}  // namespace

Transposition::Transposition(MatrixPtr source)
    : source_(std::move(source)),
      assembly_(source_->cells(), source_->blockSize(), mirrorImages(*source_), source_->labels()) {
  copyValues();
}

void Transposition::refresh() {
  copy_.run(source_->device(), *source_, *assembly_.matrix(), [&] { copyValues(); });
}

void Transposition::copyValues() {
  const Kernels::BlockMatrix& A = source_->local();
  const int b = A.blockSize;
  Index cell = 0;
  assembly_.sumEach([&](Index entry, double* total) {
    while (entry >= A.end(cell)) ++cell;
    const Kernels::BlockRef block = A.block(cell, entry);
    for (int c = 0; c < b; ++c)
      for (int r = 0; r < b; ++r) *total++ += block(r, c);
  });
}

}  // namespace iSchur::Details
