#include "matrix/DistributedMatrix.hpp"

#include "kernels/Product.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {

DistributedMatrix::DistributedMatrix(Distribution cells, Kernels::BlockMatrix local,
                                     std::vector<Global> ghosts, std::vector<Global> labels)
    : cells_(std::move(cells)),
      local_(std::move(local)),
      numCells_(cells_.localSize()),
      ghosts_(std::move(ghosts)),
      labels_(std::make_shared<std::vector<Global>>(std::move(labels))),
      halo_(cells_, ghosts_, local_.blockSize),
      ghostValues_(Kernels::allocate<double>("iSchur::matrix::ghosts", ghosts_.size() * local_.blockSize)) {
  if (!ghosts_.empty()) boundaryRows_ = Kernels::findBoundaryRows(local_);
}

std::shared_ptr<DistributedMatrix> DistributedMatrix::fromGlobalColumns(const Distribution& cells,
                                                                        int blockSize,
                                                                        const std::vector<Index>& offsets,
                                                                        const std::vector<Global>& columns,
                                                                        std::vector<Global> labels) {
  LocalColumns local = toLocalColumns(cells, columns);
  const Kernels::Pattern pattern{Kernels::toArray("iSchur::matrix::offsets", offsets),
                                 Kernels::toArray("iSchur::matrix::columns", local.columns)};
  return std::make_shared<DistributedMatrix>(cells, Kernels::BlockMatrix(pattern, blockSize),
                                             std::move(local.ghosts), std::move(labels));
}

std::shared_ptr<DistributedMatrix> DistributedMatrix::withBlockSize(int blockSize) const {
  auto twin = std::make_shared<DistributedMatrix>(cells_, Kernels::BlockMatrix(local_, blockSize), ghosts_);
  twin->labels_ = labels_;
  return twin;
}

std::vector<Global> DistributedMatrix::labels() const {
  std::vector<Global> all(numCells_);
  for (Index cell = 0; cell < numCells_; ++cell) all[cell] = label(cell);
  return all;
}

void DistributedMatrix::product(const double* x, const double* b, double* y) const {
  halo_.beginFetch(x, ghostValues_.data());
  Kernels::multiplyInner(local_, boundaryRows_, x, b, y);
  finishProduct(x, b, y);
}

void DistributedMatrix::finishProduct(const double* x, const double* b, double* y) const {
  halo_.finish();
  Kernels::multiplyBoundary(local_, boundaryRows_, x, ghostValues_.data(), b, y);
}

void DistributedMatrix::scatter(void (*add)(const Kernels::BlockMatrix&, const double*, double*, double*),
                                const double* x, double* y) const {
  std::fill_n(y, numRows(), 0.0);
  std::fill_n(ghostValues_.data(), ghostValues_.size(), 0.0);
  add(local_, x, y, ghostValues_.data());
  halo_.accumulate(ghostValues_.data(), y);
}

void DistributedMatrix::multiplyTranspose(const double* x, double* y) const {
  scatter(Kernels::addTransposeProduct, x, y);
}

void DistributedMatrix::multiplyMagnitudes(const double* x, double* y, bool transposed, Index every) const {
  if (transposed) return scatter(Kernels::addTransposeMagnitudes, x, y);
  halo_.fetch(x, ghostValues_.data());
  Kernels::multiplyMagnitudes(local_, x, ghostValues_.data(), y, every);
}

void DistributedMatrix::residual(const double* b, const double* x, double* r, bool transposed) const {
  if (!transposed) return residual(b, x, r);
  multiplyTranspose(x, r);
  Kernels::update(numRows(), 1, b, -1, r);
}

std::size_t DistributedMatrix::patternBytes() const {
  return local_.bytes() + Kernels::bytesOf(*labels_) + haloBytes();
}

std::size_t DistributedMatrix::haloBytes() const {
  return halo_.bytes() + Kernels::bytesOf(ghosts_, boundaryRows_, ghostValues_);
}

std::vector<Global> foreignAmong(const Distribution& cells, const std::vector<Global>& ids) {
  std::vector<Global> foreign;
  for (const Global id : ids)
    if (id >= 0 && !cells.owns(id)) foreign.push_back(id);
  sortUnique(foreign);
  return foreign;
}

LocalColumns toLocalColumns(const Distribution& cells, const std::vector<Global>& columns) {
  const Global first = cells.first(), size = cells.localSize();
  LocalColumns local{{}, foreignAmong(cells, columns)};
  local.columns.reserve(columns.size());
  for (const Global cell : columns)
    local.columns.push_back(static_cast<Index>(cell < 0           ? -1
                                               : cells.owns(cell) ? cell - first
                                                                  : size + positionIn(local.ghosts, cell)));
  return local;
}

}  // namespace iSchur::Details
