#include "krylov/VectorSpace.hpp"

#include <cmath>

// Vector types cross only inlined calls, so their calling convention does not matter.
#pragma GCC diagnostic ignored "-Wpsabi"

#include "kernels/Lanes.hpp"

namespace iSchur::Details {
namespace {

using Kernels::Quad;
using Lanes = Kernels::Size<4>;

/// Rows that stay in the cache while all vectors pass by. Sums are formed by chunk, then in chunk order.
constexpr std::size_t chunkRows = 256;
/// The processor cannot follow so many streams by itself.
constexpr std::size_t rowsAhead = 2 * chunkRows;
/// Vectors read side by side.
constexpr std::size_t group = 4;
constexpr std::size_t vectorsPerSlab = 8;
constexpr std::size_t cacheLine = 8;
constexpr std::size_t lanes = Lanes::width;

struct Chunk {
  std::size_t begin, end;
};

/// Calls step(first, count) on consecutive groups of `total` vectors, with the count as a type.
template <class Step>
void forEachGroup(std::size_t total, const Step& step) {
  std::size_t first = 0;
  for (; first + group <= total; first += group) step(first, std::integral_constant<int, group>());
  if (total - first == 3) step(first, std::integral_constant<int, 3>());
  if (total - first == 2) step(first, std::integral_constant<int, 2>());
  if (total - first == 1) step(first, std::integral_constant<int, 1>());
}

template <int Count, class T>
void dotGroup(const Pointer<const T>* given, const double* x, const T* y, Chunk chunk, double* sums) {
  const T* vectors[Count];
  for (int k = 0; k < Count; ++k) vectors[k] = given[k].address();
  Quad withX[Count] = {}, withY[Count] = {};
  std::size_t i = chunk.begin;
  for (; i + lanes <= chunk.end; i += lanes) {
    const Quad partX = Lanes::load(x + i), partY = Lanes::load(y + i);
    ISCHUR_UNROLL
    for (int k = 0; k < Count; ++k) {
      const Quad part = Lanes::load(vectors[k] + i);
      Kernels::prefetch(vectors[k] + i, rowsAhead * sizeof(T));
      withX[k] += part * partX;
      withY[k] += part * partY;
    }
  }
  ISCHUR_UNROLL
  for (int k = 0; k < Count; ++k) {
    sums[2 * k] = Lanes::sum(withX[k]);
    sums[2 * k + 1] = Lanes::sum(withY[k]);
    for (std::size_t j = i; j < chunk.end; ++j) {
      sums[2 * k] += vectors[k][j] * x[j];
      sums[2 * k + 1] += static_cast<double>(vectors[k][j]) * y[j];
    }
  }
}

/// out = the terms, plus `kept` times out under `Add`.
template <int Count, bool Add, class T>
void combineGroup(const VectorSpace::TermOf<T>* terms, double kept, Chunk chunk, double* out) {
  struct {
    double factor;
    const T* vector;
  } local[Count];  // which the stores to `out` cannot change
  for (int k = 0; k < Count; ++k) local[k] = {terms[k].factor, terms[k].vector.address()};
  std::size_t i = chunk.begin;
  for (; i + lanes <= chunk.end; i += lanes) {
    Quad sum = local[0].factor * Lanes::load(local[0].vector + i);
    ISCHUR_UNROLL
    for (int k = 1; k < Count; ++k) sum += local[k].factor * Lanes::load(local[k].vector + i);
    if (Add) sum += kept * Lanes::load(out + i);
    Lanes::store(out + i, sum);
    ISCHUR_UNROLL
    for (int k = 0; k < Count; ++k) Kernels::prefetch(local[k].vector + i, rowsAhead * sizeof(T));
  }
  for (; i < chunk.end; ++i) {
    double sum = Add ? kept * out[i] : 0;
    for (int k = 0; k < Count; ++k) sum += local[k].factor * local[k].vector[i];
    out[i] = sum;
  }
}

void roundChunk(const double* from, double factor, Chunk chunk, float* to) {
  std::size_t i = chunk.begin;
  for (; i + lanes <= chunk.end; i += lanes) Lanes::store(to + i, factor * Lanes::load(from + i));
  for (; i < chunk.end; ++i) to[i] = static_cast<float>(factor * from[i]);
}

std::size_t roundUp(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; }

/// Runs body(chunk), tuned for the processor, on the thread whose slice holds the chunk's first row.
template <class Body>
void forEachChunk(const char* label, std::size_t rows, const Body& body) {
  Kernels::forEachSlice(label, rows, [&](std::size_t firstRow, std::size_t lastRow) {
    Kernels::runTuned<lanes>(lanes, [&](Lanes) {
      for (std::size_t begin = roundUp(firstRow, chunkRows); begin < lastRow; begin += chunkRows)
        body(Chunk{begin, std::min(begin + chunkRows, rows)});
    });
  });
}

}  // namespace

// An odd number of cache lines between vectors keeps their rows out of each other's cache sets.
VectorSpace::VectorSpace(Communicator comm, std::size_t localRows, Device* device)
    : comm_(std::move(comm)),
      device_(device),
      localRows_(localRows),
      stride_(roundUp(localRows, 2 * cacheLine) + cacheLine),
      globalRows_(comm_.sum(static_cast<Global>(localRows))) {}

Out VectorSpace::take() {
  if (free_.empty()) grow();
  const Out vector = free_.back();
  free_.pop_back();
  return vector;
}

// Unused vectors are never touched.
void VectorSpace::grow() {
  Kernels::Buffer<double> slab;
  comm_.agree([&] {
    slabs_.reserve(slabs_.size() + 1);
    free_.reserve((slabs_.size() + 1) * vectorsPerSlab);
    slab = {device_, "iSchur::krylov::vectors", vectorsPerSlab * stride_};
  });
  for (std::size_t k = vectorsPerSlab; k-- > 0;) free_.push_back(slab.data() + k * stride_);
  slabs_.push_back(std::move(slab));
}

void VectorSpace::combine(const std::vector<Term>& terms, Out sum) const {
  if (device_ != nullptr) return updateOnDevice(0, sum, terms, {});
  double* const out = sum;
  forEachChunk("iSchur::krylov::combine", localRows_, [&](Chunk chunk) {
    if (terms.empty()) std::fill(out + chunk.begin, out + chunk.end, 0.0);
    forEachGroup(terms.size(), [&](std::size_t first, auto count) {
      if (first == 0)
        combineGroup<count(), false>(terms.data(), 0, chunk, out);
      else
        combineGroup<count(), true>(&terms[first], 1, chunk, out);
    });
  });
}

template <class T>
void VectorSpace::update(double factor, Out w, const std::vector<TermOf<T>>& terms, Pointer<T> copy) const {
  if (device_ != nullptr) {
    if constexpr (std::is_same_v<T, float>) return updateOnDevice(factor, w, terms, copy);
    return updateOnDevice(factor, w, terms, {});
  }
  forEachChunk("iSchur::krylov::update", localRows_, [&](Chunk chunk) {
    const Term scaled{factor, w};
    if (terms.empty()) combineGroup<1, false>(&scaled, 0, chunk, w);
    forEachGroup(terms.size(), [&](std::size_t first, auto count) {
      combineGroup<count(), true>(&terms[first], first == 0 ? factor : 1, chunk, w);
    });
    if constexpr (std::is_same_v<T, float>)
      if (copy) roundChunk(w, 1, chunk, copy);
  });
}

void VectorSpace::round(Out v, double unit, Pointer<float> copy) const {
  if (device_ != nullptr) return roundOnDevice(v, unit, copy);
  forEachChunk("iSchur::krylov::round", localRows_, [&](Chunk chunk) {
    const TermOf<float> rounded{unit, copy};
    roundChunk(v, 1 / unit, chunk, copy);
    combineGroup<1, false>(&rounded, 0, chunk, v);
  });
}

template <class T>
const double* VectorSpace::dots(const std::vector<Pointer<const T>>& vectors, In x, Pointer<const T> y) {
  device_ != nullptr ? dotsOnDevice(vectors, x, y) : dotsOnHost(vectors, x, y.host());
  comm_.sumInPlace(sums_.data(), static_cast<int>(2 * vectors.size() + 2));
  return sums_.data();
}

template <class T>
void VectorSpace::dotsOnHost(const std::vector<Pointer<const T>>& vectors, const double* x, const T* y) {
  const std::size_t width = 2 * vectors.size() + 2;
  const In own = x;
  sums_.assign(width * (1 + roundUp(localRows_, chunkRows) / chunkRows), 0.0);
  forEachChunk("iSchur::krylov::dots", localRows_, [&](Chunk chunk) {
    double* sums = &sums_[width * (1 + chunk.begin / chunkRows)];
    forEachGroup(vectors.size(), [&](std::size_t first, auto count) {
      dotGroup<count()>(&vectors[first], x, y, chunk, sums + 2 * first);
    });
    dotGroup<1>(&own, x, x, chunk, sums + width - 2);
  });
  for (std::size_t chunk = width; chunk < sums_.size(); chunk += width)
    for (std::size_t k = 0; k < width; ++k) sums_[k] += sums_[chunk + k];
}

template void VectorSpace::update(double, Out, const std::vector<TermOf<double>>&, Out) const;
template void VectorSpace::update(double, Out, const std::vector<TermOf<float>>&, Pointer<float>) const;
template const double* VectorSpace::dots(const std::vector<In>&, In, In);
template const double* VectorSpace::dots(const std::vector<Pointer<const float>>&, In, Pointer<const float>);

double VectorSpace::norm(In x) {
  const double square = dot(x, x);
  if (isSafeSquare(square) || std::isnan(square)) return std::sqrt(square);
  double largest = device_ != nullptr ? largestOnDevice(x) : 0;
  for (std::size_t i = 0; i < localRows_ && device_ == nullptr; ++i)
    largest = std::max(largest, std::abs(x[i]));
  largest = comm_.max(largest);
  if (largest == 0 || std::isinf(largest)) return largest;
  // Half the exponent at a time, since the reciprocal of a subnormal number may overflow.
  const int exponent = std::ilogb(largest);
  const Out scaled = take();
  combine({{std::ldexp(1.0, -exponent / 2), x}}, scaled);
  combine({{std::ldexp(1.0, exponent / 2 - exponent), scaled}}, scaled);
  const double size = std::sqrt(dot(scaled, scaled));
  giveBack(scaled);
  return std::ldexp(size, exponent);
}

std::size_t VectorSpace::bytes() const {
  return slabs_.size() * vectorsPerSlab * stride_ * sizeof(double) + Kernels::bytesOf(sums_);
}

}  // namespace iSchur::Details
