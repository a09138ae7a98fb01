#include "matrix/DistributedMatrix.hpp"

#include "kernels/Product.hpp"
#include "kernels/Reduction.hpp"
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
      ghostValues_("iSchur::matrix::ghosts", ghosts_.size() * local_.blockSize, nullptr) {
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
  auto other = std::make_shared<DistributedMatrix>(cells_, Kernels::BlockMatrix(local_, blockSize), ghosts_);
  other->labels_ = labels_;
  other->twin_ = twin_.withoutValues();
  return other;
}

std::vector<Global> DistributedMatrix::labels() const {
  std::vector<Global> all(numCells_);
  for (Index cell = 0; cell < numCells_; ++cell) all[cell] = label(cell);
  return all;
}

void DistributedMatrix::product(In x, In b, Out y) const {
  const Out ghosts = ghostValues_.beside(x);
  halo_.beginFetch(x, ghosts);
  if (x.device() == nullptr) {
    Kernels::multiplyInner(local(), boundaryRows_, x, b, y);
    return finishProduct(x, b, y);
  }
  halo_.finish();
  Portable::Multiply<double> kernel = on(x.device()).product(x, y, ghosts, numCells_);
  if (b) kernel.base = {b.read()}, kernel.factor = -1;
  launch(*x.device(), kernel);
}

void DistributedMatrix::finishProduct(const double* x, const double* b, double* y) const {
  halo_.finish();
  Kernels::multiplyBoundary(local(), boundaryRows_, x, ghostValues_.on(nullptr), b, y);
}

void DistributedMatrix::scatter(void (*add)(const Kernels::BlockMatrix&, const double*, double*, double*),
                                const double* x, double* y) const {
  const Out ghosts = ghostValues_.on(nullptr);
  std::fill_n(y, numRows(), 0.0);
  Kernels::fill(ghostValues_.size(), 0, ghosts);
  add(local(), x, y, ghosts);
  halo_.accumulate(ghosts, y);
}

void DistributedMatrix::multiplyTranspose(In x, Out y) const {
  if (x.device() == nullptr) return scatter(Kernels::addTransposeProduct, x, y);
  launch(*x.device(), on(x.device()).transposeProduct(x, y, ghostValues_.beside(x), numCells_));
  halo_.accumulate(ghostValues_.beside(x), y);
}

void DistributedMatrix::multiplyMagnitudes(const double* x, double* y, bool transposed, Index every) const {
  if (transposed) return scatter(Kernels::addTransposeMagnitudes, x, y);
  halo_.fetch(x, ghostValues_.on(nullptr));
  Kernels::multiplyMagnitudes(local(), x, ghostValues_.on(nullptr), y, every);
}

void DistributedMatrix::residual(In b, In x, Out r, bool transposed) const {
  if (!transposed) return residual(b, x, r);
  multiplyTranspose(x, r);
  Kernels::update(numRows(), 1, b, -1, r);
}

Kernels::ValueSurvey DistributedMatrix::surveyValues(Device* device) const {
  if (device == nullptr) return Kernels::surveyValues(local());
  if (!survey_) survey_ = std::make_shared<Kernels::Reduction>();
  return Kernels::surveyValues(on(device), *survey_);
}

std::size_t DistributedMatrix::patternBytes() const {
  return local_.bytes() + Kernels::bytesOf(*labels_) + haloBytes();
}

std::size_t DistributedMatrix::haloBytes() const {
  return halo_.bytes() + twin_.bytes() + Kernels::bytesOf(ghosts_, boundaryRows_, ghostValues_);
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
