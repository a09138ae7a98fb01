// The numeric half of the partial factorization, and its sweeps.
#pragma once

#include <optional>
#include <variant>

#include "kernels/Half.hpp"
#include "kernels/RowPlans.hpp"

namespace iSchur::Kernels {

/// With D the pivots, the interior is D (I + lower) (I + upper). Dividing both triangles by D takes it out of
/// the sweeps' chains of dependence, and leaves them without units. What has units, D and B, is scaled by a
/// power of two for each subdomain, so that floats hold a matrix of any magnitude. Blocks lie by columns.
template <class T, class Off = T>
struct FactorValues {
  Array<Off> lower, upper;
  Array<T> inversePivots;  ///< D^-1 / scale
  Array<T> border;         ///< B * scale
  Array<double> scales;
};

/// Sweeps compute in doubles either way, so they are exactly linear.
enum class Storage {
  SingleIfAccurate,  ///< floats, unless they would overflow or an ill-conditioned pivot would lose the factor
  SingleIfInRange,   ///< floats, unless they would overflow or vanish
  Double
};

/// What becomes of the entries that the factors have no room for.
struct Dropping {
  double relaxation = 0;  ///< this share of the dropped fill is added to the pivots

  /// The size of each dropped entry is added to its row's pivot (Ajiz and Jennings, 1984). The factors of a
  /// symmetric positive definite matrix then bound it from above: they exist, and smooth without
  /// overshooting.
  bool compensates = false;
};

struct FactorStatus {
  Index perturbed = 0;        ///< singular pivots, which were replaced
  Index firstSingular = -1;   ///< the cell of one of them
  Index firstNotFinite = -1;  ///< a cell at which the factors overflowed; they are then of no use
};

class Factors {
 public:
  Factors() = default;
  Factors(FillPattern pattern, int blockSize) : pattern_(std::move(pattern)), blockSize_(blockSize) {}

  /// Factors the values of `A`. `corner` receives -B C on pattern().corner, each block by rows. With
  /// `halves`, triangles of blocks that would be floats take 16 bits.
  FactorStatus factor(const SplitMatrix& A, Storage storage, const Dropping& dropping, double* corner,
                      bool halves = false);

  /// z = L^-1 r on the interiors, and slots = B z. `z` may be `r` for blocks of up to 4.
  void forward(const double* r, double* z, double* slots) const;

  /// z = U^-1 (z - C z) on the interiors, given z on the own interface cells and on the foreign ones.
  void backward(double* z, const double* foreign) const;

  /// Both sweeps for subdomains without an interface; a small one is still in cache for the second.
  void solve(const double* r, double* z) const;

  /// The transposes, in place. The first subtracts from the interface cells of `z` and from `foreign`; the
  /// second takes z - B^T slots through L^-T.
  void backwardTranspose(double* z, double* foreign) const;
  void forwardTranspose(double* z, const double* slots) const;

  const FillPattern& pattern() const { return pattern_; }
  int blockSize() const { return blockSize_; }

  /// Those of a factor() with Storage::Double.
  const FactorValues<double>& doubles() const { return std::get<FactorValues<double>>(values_); }

  bool isSingle() const { return !std::holds_alternative<FactorValues<double>>(values_); }
  std::size_t storedEntries() const;

  /// Without the pattern, which may be shared.
  std::size_t valueBytes() const;
  std::size_t planBytes() const { return plans_ ? plans_->bytes() : 0; }

 private:
  template <class T, class Off = T>
  FactorValues<T, Off>& storeAs();
  void sweepForward(Index subdomain, const double* r, double* z, double* slots) const;
  void sweepBackward(Index subdomain, double* z, const double* foreign) const;

  /// Two cache lines part the subdomains' scratch.
  std::size_t scratchStride() const { return std::size_t{16} + blockSize_; }

  FillPattern pattern_;
  std::optional<KeptPlans> plans_;
  int blockSize_ = 1;
  Index numOwn_ = 0;
  std::variant<FactorValues<double>, FactorValues<float>, FactorValues<float, Half>> values_;
  mutable std::vector<double> scratch_;
};

}  // namespace iSchur::Kernels
