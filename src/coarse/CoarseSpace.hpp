#pragma once

#include "base/UserData.hpp"
#include "decomposition/Decomposition.hpp"

namespace iSchur::Details {

/// A restriction R and a prolongation Z for a matrix A, with R A Z stored.
///
/// A coarse vector has room after its own values for the ghosts of matrix(), which the space may overwrite.
class CoarseSpace {
 public:
  virtual ~CoarseSpace() = default;

  /// R A Z. Its values are set by compute(), which is collective, as is all below but tally().
  virtual MatrixPtr matrix() const = 0;
  virtual void compute() = 0;

  /// Says that the solver of matrix() has been computed.
  virtual void finishCompute() {}

  /// Whether R and Z are the identity, so that a vector is its own coarse one.
  virtual bool isWhole() const { return false; }

  /// coarse = R r, or Z^T r.
  virtual void restrict(In r, Out coarse, bool transposed) const = 0;

  /// z += Z e, or R^T e.
  virtual void prolong(In e, Out z, bool transposed) const = 0;

  /// Whether it holds A Z too, and so has these two: out = r - A Z e, where `out` may be `r`, and
  /// coarse -= (A Z)^T z.
  virtual bool storesProduct() const { return false; }
  virtual void subtractProduct(In /*r*/, Out /*e*/, Out /*out*/) const {}
  virtual void subtractProductTranspose(In /*z*/, Out /*coarse*/) const {}

  /// y = A x in floats, for the values of compute() and until the next, if it can offer that at little cost.
  virtual LinearMap roughProduct() { return {}; }

  /// With matrix().
  virtual void tally(Tally& tally) const = 0;
};

using CoarseSpacePtr = std::unique_ptr<CoarseSpace>;

struct PressureSettings {
  int index = 0;
  std::function<std::vector<double>()> weights;  ///< null for quasi-IMPES, and else called by each compute()
  bool weighsUnknowns = false;                   ///< R and Z change places, as for a transposed Jacobian
  bool storesProduct = true, mayUseFloats = true;
};

/// Z picks one unknown of each cell, and R sums the cell's equations with weights.
CoarseSpacePtr makePressureSpace(const MatrixPtr& A, PressureSettings settings);
CoarseSpacePtr makePressureSpace(const MatrixPtr& A, PressureSettings settings, Device& device);

/// R = Z = I: the matrix itself, with each row as a cell. A solver that does not `keepReading` its values
/// after compute() lets a copy go.
CoarseSpacePtr makeWholeSpace(const MatrixPtr& A, bool keepReading);

/// R = Z^T, and Z has a column for each subdomain and each of `shapes`: the shape on the subdomain's cells
/// and on those of its row of `shared`, if there is one, divided by the number of subdomains that have the
/// cell.
CoarseSpacePtr makeSubdomainSpace(const MatrixPtr& A, const Partition& partition, const CellLists* shared,
                                  const Vectors& shapes);

}  // namespace iSchur::Details
