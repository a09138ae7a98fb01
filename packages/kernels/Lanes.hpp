// One source for every block size and instruction set. A kernel is a generic lambda that takes the block
// size as a type, and works on the rows of a block in panels as wide as a vector register.
#pragma once

#include <cmath>
#include <cstddef>
#include <type_traits>

#include "kernels/Array.hpp"
#include "kernels/Half.hpp"

#define ISCHUR_INLINE inline __attribute__((always_inline))
#define ISCHUR_UNROLL _Pragma("GCC unroll 6")

namespace iSchur::Kernels {

using Pair = double __attribute__((vector_size(16)));
using Quad = double __attribute__((vector_size(32)));

/// N values of T at any address of a T. A panel that is stored whole can be loaded again at once, whereas one
/// that is stored in pieces must first reach the cache.
template <class T, int N>
struct Packed {
  typedef T Type
      __attribute__((vector_size(N * sizeof(T)), aligned(sizeof(T))));  // NOLINT(modernize-use-using)
};

using FourFloats = Packed<float, 4>::Type;
using EightHalves = Packed<std::uint16_t, 8>::Type;

#ifdef __clang__
#define ISCHUR_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define ISCHUR_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, decltype((a) < (b)){__VA_ARGS__})
#endif

/// Where it lies in a float.
constexpr int upperHalf = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 1 : 0;

/// It reads eight.
ISCHUR_INLINE FourFloats toFloats(const Half* p) {
  const EightHalves halves = *reinterpret_cast<const EightHalves*>(p), zeros = {};
  constexpr bool isLittle = upperHalf == 1;
  return FourFloats(
      ISCHUR_SHUFFLE(isLittle ? zeros : halves, isLittle ? halves : zeros, 0, 8, 1, 9, 2, 10, 3, 11));
}

/// Into the first four. It rounds towards zero, which leaves the pivots of a diffusion on the safe side.
ISCHUR_INLINE EightHalves narrow(const FourFloats& floats) {
  constexpr int up = upperHalf;
  return ISCHUR_SHUFFLE(EightHalves(floats), EightHalves(floats), up, up + 2, up + 4, up + 6, up + 4, up + 4,
                        up + 4, up + 4);
}

/// GCC would else convert the lanes of a vector that it has just put together one by one.
template <class Vector>
ISCHUR_INLINE Vector whole(Vector lanes) {
#ifdef __x86_64__
  asm("" : "+x"(lanes));
#endif
  return lanes;
}

/// A block size: B, or the run-time value where B is 0.
template <int B>
struct Size {
  using Lanes = std::conditional_t<B == 1, double, std::conditional_t<B == 2, Pair, Quad>>;
  static constexpr int fixed = B;
  static constexpr int width = B == 1 ? 1 : B == 2 ? 2 : 4;

  int dynamic;

  ISCHUR_INLINE constexpr int operator()() const { return B > 0 ? B : dynamic; }
  ISCHUR_INLINE constexpr std::size_t squared() const {
    return static_cast<std::size_t>((*this)()) * (*this)();
  }
  /// The size rounded up to whole panels.
  ISCHUR_INLINE constexpr int padded() const { return ((*this)() + width - 1) / width * width; }
  /// The number of rows in the panel that starts at `first`.
  ISCHUR_INLINE constexpr int rows(int first) const {
    return (*this)() - first < width ? (*this)() - first : width;
  }

  /// Calls step(line, the first of its values in the panel) for a whole block.
  template <class Step>
  ISCHUR_INLINE void forEachPanel(const Step& step) const {
    ISCHUR_UNROLL
    for (int line = 0, size = (*this)(); line < size; ++line) {
      ISCHUR_UNROLL
      for (int p = 0; p < size; p += width) step(line, p);
    }
  }

  /// A whole panel, from an array of allocatePanels(). Spare lanes are never stored.
  template <class T>
  ISCHUR_INLINE static Lanes load(const T* p) {
    if constexpr (width == 1) {
      return p[0];
    } else if constexpr (std::is_same_v<T, Half>) {
      return widen(toFloats(p));
    } else if constexpr (width == 2) {
      return Lanes{p[0], p[1]};
    } else {
      return Lanes{p[0], p[1], p[2], p[3]};
    }
  }

  /// Exactly `count` values, `stride` apart; the other lanes are zero.
  template <class T>
  ISCHUR_INLINE static Lanes gather(const T* p, int count, std::size_t stride = 1) {
    if constexpr (width == 1) {
      return p[0];
    } else if constexpr (std::is_same_v<T, Half>) {
      EightHalves halves = {};
      ISCHUR_UNROLL
      for (int i = 0; i < count; ++i) halves[2 * i + upperHalf] = p[i * stride].bits;
      return widen(FourFloats(whole(halves)));
    } else if constexpr (width == 2) {
      return Lanes{p[0], p[stride]};
    } else {
      const typename Packed<T, 4>::Type values{p[0], count > 1 ? p[stride] : 0, count > 2 ? p[2 * stride] : 0,
                                               count > 3 ? p[3 * stride] : 0};
      if constexpr (std::is_same_v<T, float>)
        return widen(whole(values));
      else
        return values;
    }
  }

  ISCHUR_INLINE static Lanes widen(const FourFloats& floats) {
    if constexpr (width == 2) return Lanes{floats[0], floats[1]};
    if constexpr (width == 4) return Lanes{floats[0], floats[1], floats[2], floats[3]};
  }

  ISCHUR_INLINE static Lanes abs(const Lanes& lanes) {
    if constexpr (width == 1) {
      return std::abs(lanes);
    } else {
      using Bits = decltype(lanes < 0);
      return Lanes(Bits(lanes) & ~Bits(-Lanes{}));
    }
  }

  /// The first `count` lanes.
  template <class T>
  ISCHUR_INLINE static void store(T* p, const Lanes& lanes, int count = width) {
    if constexpr (width == 1) {
      p[0] = static_cast<T>(lanes);
    } else {
      using Whole = typename Packed<T, width>::Type;
      const Whole values = __builtin_convertvector(lanes, Whole);
      if (count == width) return void(*reinterpret_cast<Whole*>(p) = values);
      if (count == 1) return void(p[0] = values[0]);
      *reinterpret_cast<typename Packed<T, 2>::Type*>(p) = typename Packed<T, 2>::Type{values[0], values[1]};
      if (count > 2) p[2] = values[width - 2];
    }
  }

  ISCHUR_INLINE static void store(Half* p, const Lanes& lanes, int count = width) {
    FourFloats floats = {};
    if constexpr (width == 4) floats = __builtin_convertvector(lanes, FourFloats);
    if constexpr (width == 2) floats = FourFloats{static_cast<float>(lanes[0]), static_cast<float>(lanes[1])};
    if constexpr (width == 1) floats[0] = static_cast<float>(lanes);
    const EightHalves halves = narrow(floats);
    if (count == 4) {
      using Four = Packed<std::uint16_t, 4>::Type;
      *reinterpret_cast<Four*>(p) = Four(Packed<std::uint64_t, 2>::Type(halves)[0]);
      return;
    }
    ISCHUR_UNROLL
    for (int i = 0; i < count; ++i) p[i].bits = halves[i];
  }

  ISCHUR_INLINE static double sum(const Lanes& lanes) {
    if constexpr (width == 1) {
      return lanes;
    } else if constexpr (width == 2) {
      return lanes[0] + lanes[1];
    } else {
      const Pair halves = Pair{lanes[0], lanes[1]} + Pair{lanes[2], lanes[3]};
      return halves[0] + halves[1];
    }
  }

  /// The panel at row `first` of a block stored by columns, times x.
  template <class T>
  ISCHUR_INLINE Lanes times(const T* block, int first, const double* x) const {
    Lanes product = load(block + first) * x[0];
    ISCHUR_UNROLL
    for (int c = 1, columns = (*this)(); c < columns; ++c)
      product += load(block + c * (*this)() + first) * x[c];
    return product;
  }
};

/// An array whose contents are not set, with the spare values that Size::load may read past its end.
template <class T>
Array<T> allocatePanels(const char* label, std::size_t size) {
  constexpr std::size_t spare = 8;
  auto array = allocate<T>(label, size + spare);
  std::fill_n(array.data() + size, spare, T{0});
  return array;
}

/// Asks for the memory that a stream will reach soon; `bytes` is negative for one that runs backwards.
ISCHUR_INLINE void prefetch(const void* stream, std::ptrdiff_t bytes) {
  __builtin_prefetch(static_cast<const char*>(stream) + bytes);
}

/// In a long scalar row, one chain of additions takes longer than the memory does. This sums such a row's
/// values times x(column) in four chains, from `entry` on, which it leaves under four before `last`.
template <class T, class X>
ISCHUR_INLINE double sumLongRun(const T* values, const Index* columns, std::size_t& entry, std::size_t last,
                                const X& x) {
  constexpr std::size_t isLong = 12;
  if (entry + isLong > last) return 0;
  double sums[4] = {};
  for (; entry + 4 <= last; entry += 4) {
    prefetch(values + entry, 2048);
    ISCHUR_UNROLL
    for (int k = 0; k < 4; ++k) sums[k] += values[entry + k] * x(columns[entry + k]);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// Whether kernels take their AVX2 form: where the processor has it, unless ISCHUR_NO_AVX2 is set.
bool useAvx2();

// Flattening compiles the whole kernel for the wrapper's target, and nothing else, so no function that
// the linker might share between files ever holds an AVX2 instruction.
template <class Kernel, class S>
__attribute__((flatten, noinline)) void runPlain(const Kernel& kernel, S size) {
  kernel(size);
}

#ifdef __x86_64__
template <class Kernel, class S>
__attribute__((flatten, target("avx2,fma"))) void runAvx2(const Kernel& kernel, S size) {
  kernel(size);
}
#endif

template <int B, class Kernel>
void runTuned(int blockSize, const Kernel& kernel) {
#ifdef __x86_64__
  if (useAvx2()) return runAvx2(kernel, Size<B>{blockSize});
#endif
  runPlain(kernel, Size<B>{blockSize});
}

/// Calls kernel(Size) in the form that is tuned for this block size and processor.
template <class Kernel>
void dispatch(int blockSize, const Kernel& kernel) {
  switch (blockSize) {
    case 1:
      return runTuned<1>(blockSize, kernel);
    case 2:
      return runTuned<2>(blockSize, kernel);
    case 3:
      return runTuned<3>(blockSize, kernel);
    case 4:
      return runTuned<4>(blockSize, kernel);
    case 5:
      return runTuned<5>(blockSize, kernel);
    case 6:
      return runTuned<6>(blockSize, kernel);
    default:
      return runTuned<0>(blockSize, kernel);
  }
}

/// Calls run(Size) in fewer forms, for work that is too short to need all.
template <class Run>
void withPlainSize(int b, const Run& run) {
  b == 1   ? runPlain(run, Size<1>{b})
  : b == 2 ? runPlain(run, Size<2>{b})
  : b == 3 ? runPlain(run, Size<3>{b})
  : b == 4 ? runPlain(run, Size<4>{b})
           : runPlain(run, Size<0>{b});
}

/// dispatch(), for blocks of `T`. Scalar rows are never halves.
template <class T, class Kernel>
void dispatchFor(int blockSize, const Kernel& kernel) {
  dispatch(blockSize, [&](auto size) {
    if constexpr (decltype(size)::fixed != 1 || !std::is_same_v<T, Half>) kernel(size);
  });
}

}  // namespace iSchur::Kernels
