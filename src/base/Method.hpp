#pragma once

#include <functional>
#include <memory>

#include "iSchur_Error.hpp"
#include "iSchur_Report.hpp"
#include "kernels/Pointer.hpp"

namespace iSchur::Details {

/// Numbers cells and rows over all ranks.
using Global = long long;

using Kernels::Device, Kernels::In, Kernels::Out;

/// y = F x on vectors that do not overlap.
using LinearMap = std::function<void(In x, Out y)>;

class DistributedMatrix;
using MatrixPtr = std::shared_ptr<const DistributedMatrix>;

/// This rank's share of a Report; each part of a preconditioner adds its own.
struct Tally {
  Global storedEntries = 0;
  Global bytes = 0;
  Global perturbedPivots = 0;
  Global interfaceCells = 0;
  Global singleFactors = 0;  ///< factorizations stored in floats
  /// Every rank adds the same number of levels, with its own rows, entries and bytes.
  std::vector<LevelReport> levels;
  /// For each coarse space, its unknown and its first level.
  std::vector<std::pair<int, std::size_t>> cycles;
  /// For the report, and the same on every rank.
  std::vector<std::string> notes;
  std::vector<FieldReport> fields;
  bool needsTrial = false;    ///< no theory covers its fields
  bool lacksPatches = false;  ///< the cycles of a vector field have none around them
};

/// An approximate inverse of a DistributedMatrix. Methods nest: smoothers, coarse solvers and the whole
/// preconditioner are all of this kind.
///
/// The constructor does the work that depends on the pattern, and compute() the rest, any number of times.
/// Both are collective, and throw on all ranks or on none (see Communicator::agree).
///
/// Its vectors lie where it runs: on deviceOf() its options, or else on the host. An Automatic takes any.
class Method {
 public:
  virtual ~Method() = default;

  virtual void compute() = 0;

  /// z = M r, where z and r do not overlap. Collective.
  virtual void apply(In r, Out z) const = 0;

  /// Whether `z` may be `r` in apply(), which saves a vector's traffic.
  virtual bool worksInPlace() const { return false; }

  /// z = M^T r.
  virtual void applyTranspose(In /*r*/, Out /*z*/) const {
    throw Error("iSchur: this method has no transpose apply.");
  }
  virtual bool hasTranspose() const { return false; }

  void applyAs(In r, Out z, bool transposed) const { transposed ? applyTranspose(r, z) : apply(r, z); }

  /// Sets z, which comes as zero, to the coarse correction Z (R A Z)^-1 R r or its transpose, if there is
  /// one.
  virtual void startingGuess(In /*r*/, Out /*z*/, bool /*transposed*/) const {}

  /// True if M holds an inner iteration, and so is not linear.
  virtual bool varies() const { return false; }

  /// Not collective.
  virtual void tally(Tally& tally) const = 0;
};

using MethodPtr = std::unique_ptr<Method>;

/// Makes the method that a wrapper runs on a matrix of its own making.
using MethodFactory = std::function<MethodPtr(MatrixPtr)>;

}  // namespace iSchur::Details
