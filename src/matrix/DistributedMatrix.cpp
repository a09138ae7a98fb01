#include "matrix/DistributedMatrix.hpp"

#include <numeric>

#include "kernels/Product.hpp"
#include "kernels/Reduction.hpp"
#include "kernels/Scattered.hpp"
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
      ghostValues_("iSchur::matrix::ghosts", ghosts_.size() * local_.blockSize, nullptr),
      staging_(numRows()) {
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

const Kernels::BlockMatrix& DistributedMatrix::sampled(Index cells) const {
  cells <= Kernels::glance ? twin_.bringGlanceHome(local_) : twin_.bringHome(local_);
  return local_;
}

void DistributedMatrix::withNumberedValues(Global first, const std::function<void()>& step) const {
  Kernels::BlockMatrix numbered(local_, blockSize());
  numbered.layout = local_.layout;
  std::iota(numbered.values.data(), numbered.values.data() + numbered.values.size(),
            static_cast<double>(first));
  Twin none;
  const auto exchange = [&] { std::swap(local_, numbered), std::swap(twin_, none); };
  exchange();
  try {
    step();
  } catch (...) {
    exchange();
    throw;
  }
  exchange();
}

void DistributedMatrix::product(In x, In b, Out y) const {
  if (runsOnDevice(x)) return productOnDevice(x, b, y, false, false);
  halo_.beginFetch(x, ghostValues_.on(nullptr));
  Kernels::multiplyInner(local_, boundaryRows_, x, b, y);
  finishProduct(x, b, y);
}

void DistributedMatrix::productOnDevice(In x, In b, Out y, bool transposed, bool takesMagnitudes) const {
  if (x.device() == nullptr) {
    if (b && b.address() != y.address()) Kernels::copy(numRows(), b, y);
    const auto step = [&](In in, Out out) {
      productOnDevice(in, b ? out : Out(), out, transposed, takesMagnitudes);
    };
    return staging_.run(twin_.device(), x, y, step, static_cast<bool>(b));
  }
  const Out ghosts = ghostValues_.beside(x);
  const Kernels::PlacedMatrix<double>& A = on(x.device());
  if (!transposed) halo_.fetch(x, ghosts);
  Portable::Multiply<double> kernel =
      transposed ? A.transposeProduct(x, y, ghosts, numCells_) : A.product(x, y, ghosts, numCells_);
  kernel.op.takesMagnitudes = takesMagnitudes;
  if (b) kernel.base = {b.read()}, kernel.factor = -1;
  launch(*x.device(), kernel);
  if (transposed) halo_.accumulate(ghosts, y);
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
  runsOnDevice(x) ? productOnDevice(x, {}, y, true, false) : scatter(Kernels::addTransposeProduct, x, y);
}

void DistributedMatrix::multiplyMagnitudes(In x, Out y, bool transposed, Index every) const {
  if (runsOnDevice(x)) return productOnDevice(x, {}, y, transposed, true);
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
  return halo_.bytes() + twin_.bytes() + staging_.bytes() +
         Kernels::bytesOf(ghosts_, boundaryRows_, ghostValues_);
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
