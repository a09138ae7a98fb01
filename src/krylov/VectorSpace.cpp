#include "krylov/VectorSpace.hpp"

#include <cmath>

#include "kernels/Array.hpp"

#if defined(__x86_64__) && defined(__GLIBC__)
#define ISCHUR_ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define ISCHUR_ALSO_FOR_AVX2
#endif

namespace iSchur::Details {
namespace {

using Term = VectorSpace::Term;

/// Rows that stay in the cache while all vectors pass by. Sums are formed by chunk, then in chunk order.
constexpr std::size_t chunkRows = 4096;
/// Vectors read side by side.
constexpr std::size_t group = 4;
constexpr std::size_t vectorsPerSlab = 8;
constexpr std::size_t cacheLine = 8;
constexpr std::size_t lanes = 4;

// Only a typedef can lower the alignment under every compiler.
typedef double Pack __attribute__((vector_size(lanes * sizeof(double)), aligned(8), may_alias));

[[gnu::always_inline]] inline const Pack& packAt(const double* values) {
  return *reinterpret_cast<const Pack*>(values);
}

template <int Count>
[[gnu::always_inline]] inline void dotGroup(const double* const* vectors, const double* x, const double* y,
                                            std::size_t begin, std::size_t end, double* sums) {
  Pack withX[Count] = {}, withY[Count] = {};
  std::size_t i = begin;
  for (; i + lanes <= end; i += lanes) {
#pragma GCC unroll 4
    for (int k = 0; k < Count; ++k) {
      withX[k] += packAt(vectors[k] + i) * packAt(x + i);
      withY[k] += packAt(vectors[k] + i) * packAt(y + i);
    }
  }
#pragma GCC unroll 4
  for (int k = 0; k < Count; ++k) {
    double sumX = (withX[k][0] + withX[k][1]) + (withX[k][2] + withX[k][3]);
    double sumY = (withY[k][0] + withY[k][1]) + (withY[k][2] + withY[k][3]);
    for (std::size_t j = i; j < end; ++j) {
      sumX += vectors[k][j] * x[j];
      sumY += vectors[k][j] * y[j];
    }
    sums[2 * k] = sumX;
    sums[2 * k + 1] = sumY;
  }
}

ISCHUR_ALSO_FOR_AVX2 void dotChunk(const double* const* vectors, std::size_t count, const double* x,
                                   const double* y, std::size_t begin, std::size_t end, double* sums) {
  for (; count >= group; count -= group, vectors += group, sums += 2 * group)
    dotGroup<group>(vectors, x, y, begin, end, sums);
  if (count == 3) dotGroup<3>(vectors, x, y, begin, end, sums);
  if (count == 2) dotGroup<2>(vectors, x, y, begin, end, sums);
  if (count == 1) dotGroup<1>(vectors, x, y, begin, end, sums);
}

template <int Count, bool Add>
[[gnu::always_inline]] inline void combineGroup(const Term* terms, std::size_t begin, std::size_t end,
                                                double* out) {
  Term local[Count];  // which the stores to `out` cannot change
  std::copy_n(terms, Count, local);
  std::size_t i = begin;
  for (; i + lanes <= end; i += lanes) {
    Pack sum = local[0].factor * packAt(local[0].vector + i);
#pragma GCC unroll 4
    for (int k = 1; k < Count; ++k) sum += local[k].factor * packAt(local[k].vector + i);
    if (Add) sum += packAt(out + i);
    *reinterpret_cast<Pack*>(out + i) = sum;
  }
  for (; i < end; ++i) {
    double sum = Add ? out[i] : 0;
    for (int k = 0; k < Count; ++k) sum += terms[k].factor * terms[k].vector[i];
    out[i] = sum;
  }
}

ISCHUR_ALSO_FOR_AVX2 void combineChunk(const Term* terms, std::size_t count, std::size_t begin,
                                       std::size_t end, double* out) {
  std::size_t done = std::min(count, group);
  if (done == 0) std::fill(out + begin, out + end, 0.0);
  if (done == 1) combineGroup<1, false>(terms, begin, end, out);
  if (done == 2) combineGroup<2, false>(terms, begin, end, out);
  if (done == 3) combineGroup<3, false>(terms, begin, end, out);
  if (done == 4) combineGroup<4, false>(terms, begin, end, out);
  for (; done + group <= count; done += group) combineGroup<group, true>(terms + done, begin, end, out);
  if (count - done == 1) combineGroup<1, true>(terms + done, begin, end, out);
  if (count - done == 2) combineGroup<2, true>(terms + done, begin, end, out);
  if (count - done == 3) combineGroup<3, true>(terms + done, begin, end, out);
}

std::size_t roundUp(std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; }

/// Runs body(begin, end) on every chunk, on the thread whose slice holds its first row.
template <class Body>
void forEachChunk(const char* label, std::size_t rows, const Body& body) {
  Kernels::forEachSlice(label, rows, [&](std::size_t first, std::size_t last) {
    for (std::size_t begin = roundUp(first, chunkRows); begin < last; begin += chunkRows)
      body(begin, std::min(begin + chunkRows, rows));
  });
}

}  // namespace

// An odd number of cache lines between vectors keeps their rows out of each other's cache sets.
VectorSpace::VectorSpace(Communicator comm, std::size_t localRows)
    : comm_(std::move(comm)),
      localRows_(localRows),
      stride_(roundUp(localRows, 2 * cacheLine) + cacheLine),
      globalRows_(comm_.sum(static_cast<Global>(localRows))) {}

double* VectorSpace::take() {
  if (free_.empty()) grow();
  double* vector = free_.back();
  free_.pop_back();
  return vector;
}

// Not a Kokkos View, because inner solvers grow inside parallel loops. Unused vectors are never touched.
void VectorSpace::grow() {
  const std::size_t size = vectorsPerSlab * stride_ + cacheLine;
  std::unique_ptr<double[]> slab;
  comm_.agree([&] {
    slab = std::unique_ptr<double[]>(new double[size]);
    free_.reserve((slabs_.size() + 1) * vectorsPerSlab);
  });
  Kernels::adviseHugePages(slab.get(), size * sizeof(double));
  const auto address = reinterpret_cast<std::uintptr_t>(slab.get()) / sizeof(double);
  double* first = slab.get() + (roundUp(address, cacheLine) - address);
  slabs_.push_back(std::move(slab));
  for (std::size_t k = vectorsPerSlab; k-- > 0;) free_.push_back(first + k * stride_);
}

void VectorSpace::combine(const std::vector<Term>& terms, double* out) const {
  forEachChunk("iSchur::krylov::combine", localRows_, [&](std::size_t begin, std::size_t end) {
    combineChunk(terms.data(), terms.size(), begin, end, out);
  });
}

const double* VectorSpace::dots(const std::vector<const double*>& vectors, const double* x, const double* y) {
  const std::size_t width = 2 * vectors.size();
  sums_.assign(width * (1 + roundUp(localRows_, chunkRows) / chunkRows), 0.0);
  forEachChunk("iSchur::krylov::dots", localRows_, [&](std::size_t begin, std::size_t end) {
    dotChunk(vectors.data(), vectors.size(), x, y, begin, end, &sums_[width * (1 + begin / chunkRows)]);
  });
  for (std::size_t chunk = width; chunk < sums_.size(); chunk += width)
    for (std::size_t k = 0; k < width; ++k) sums_[k] += sums_[chunk + k];
  comm_.sumInPlace(sums_.data(), static_cast<int>(width));
  return sums_.data();
}

double VectorSpace::norm(const double* x) {
  const double square = dot(x, x);
  if (isSafeSquare(square) || std::isnan(square)) return std::sqrt(square);
  double largest = 0;
  for (std::size_t i = 0; i < localRows_; ++i) largest = std::max(largest, std::abs(x[i]));
  largest = comm_.max(largest);
  if (largest == 0 || std::isinf(largest)) return largest;
  double scaled = 0;
  for (std::size_t i = 0; i < localRows_; ++i) scaled += (x[i] / largest) * (x[i] / largest);
  return largest * std::sqrt(comm_.sum(scaled));
}

std::size_t VectorSpace::bytes() const {
  return slabs_.size() * vectorsPerSlab * stride_ * sizeof(double) + Kernels::bytesOf(sums_);
}

}  // namespace iSchur::Details
