#include "transform/matching/ScalarCopy.hpp"

#include "iSchur_Error.hpp"

namespace iSchur::Details {
namespace {

Kernels::Pattern scalarPattern(const Kernels::Pattern& blocks, Index b) {
  const std::size_t entries = blocks.columns.size() * b * b;
  if (entries > static_cast<std::size_t>(INT32_MAX))
    throw Error("iSchur: a scalar copy of the matrix would pass 2^31 entries on one rank. Use more ranks.");
  Kernels::Pattern scalar{Kernels::filled<Index>("iSchur::scalar::offsets", blocks.numRows() * b + 1, 0),
                          Kernels::allocate<Index>("iSchur::scalar::columns", entries)};
  Index next = 0;
  for (Index row = 0; row < scalar.numRows(); ++row) {
    for (Index entry = blocks.begin(row / b); entry < blocks.end(row / b); ++entry)
      for (Index c = 0; c < b; ++c) scalar.columns[next++] = blocks.column(entry) * b + c;
    scalar.offsets[row + 1] = next;
  }
  return scalar;
}

}  // namespace

ScalarCopy::ScalarCopy(MatrixPtr source) : source_(std::move(source)) {
  const DistributedMatrix& A = *source_;
  const int b = A.blockSize();
  if (b == 1) return;
  const Distribution rows(A.comm(), static_cast<Global>(A.numRows()));
  Kernels::BlockMatrix local;
  std::vector<Global> ghosts, labels;
  A.comm().agree([&] {
    local = Kernels::BlockMatrix(scalarPattern(A.local(), b), 1);
    for (const Global ghost : A.ghosts())
      for (int c = 0; c < b; ++c) ghosts.push_back(ghost * b + c);
    for (Index cell = 0; cell < A.numCells(); ++cell)
      for (int r = 0; r < b; ++r) labels.push_back(A.label(cell) + r);
  });
  copy_ = std::make_shared<DistributedMatrix>(rows, std::move(local), std::move(ghosts), std::move(labels));
}

void ScalarCopy::release() {
  if (copy_) copy_->local().values = {};
}

void ScalarCopy::refresh() {
  if (!copy_) return;
  const Kernels::BlockMatrix& A = source_->local();
  if (copy_->local().values.size() == 0) copy_->local() = Kernels::BlockMatrix(copy_->local(), 1);
  double* target = copy_->overwrite().values.data();
  for (Index cell = 0; cell < A.numRows(); ++cell)
    for (int r = 0; r < A.blockSize; ++r)
      for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
        for (int c = 0; c < A.blockSize; ++c) *target++ = A.block(cell, entry)(r, c);
}

}  // namespace iSchur::Details
