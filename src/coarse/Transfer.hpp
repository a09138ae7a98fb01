#pragma once

#include <optional>

#include "kernels/DeviceInterpolation.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// The way between a scalar matrix and the next coarser one: an interpolation P that reaches across ranks,
/// and P^T A P. All is collective but the accessors.
///
/// A coarse row may lie on another rank than its aggregate, so a level moves onto fewer ranks within the
/// exchanges that its restriction and prolongation make anyway.
class Transfer {
 public:
  /// `aggregates` are those of `couplings`. The coarse matrix lies on `ranks` ranks at most.
  Transfer(MatrixPtr A, const Kernels::Couplings& couplings, const Kernels::Aggregates& aggregates,
           const Kernels::Smoothing& smoothing, int ranks, Device* device);

  MatrixPtr coarse() const { return coarse_; }

  /// The room that a coarse vector needs. It comes as zeros, and only its own rows may be written.
  std::size_t room() const { return coarse_->numRows() + plan_.numWanted() + 1; }

  /// Gives coarse() the values of P^T W A C P, on which it `lumps` the opposing entries or not.
  void compute(Kernels::PlacedScaling scaling, bool lumps);

  /// coarse = P^T (scales r).
  void restrict(In scales, In r, Out coarse) const;

  /// z = keep z + weight scales P e, without a message, once fetch() has completed `e`.
  void fetch(Out e) const { plan_.fetch(e, e + coarse_->numRows()); }
  void prolong(double weight, In scales, In e, bool keep, Out z) const {
    e.device() != nullptr ? placed_->P.prolong(weight, scales, e, keep, z)
                          : P_->prolong(weight, scales, e, keep, z);
  }

  /// Without coarse().
  std::size_t storedEntries() const { return P_->storedEntries(); }
  std::size_t bytes() const;

 private:
  /// Sets P_ and plan_, and returns the global numbers of the coarse columns that are not this rank's.
  std::vector<Global> setUpInterpolation(const Kernels::Couplings& couplings,
                                         const Kernels::Aggregates& aggregates,
                                         const Kernels::Smoothing& smoothing, const Distribution& made,
                                         const Distribution& cells);
  void setUpProduct(const Distribution& cells, const std::vector<Global>& foreign);

  void computeOnDevice(Kernels::PlacedScaling scaling, bool lumps);

  struct Placed {
    Device& device;
    Kernels::DeviceInterpolation P;
    Kernels::DeviceInterpolation::Target own = {}, foreign = {};
    Work sent = {}, arrived = {};
  };

  MatrixPtr A_;
  std::optional<Kernels::Interpolation> P_;
  Plan plan_;  // for the foreign columns of P
  std::shared_ptr<DistributedMatrix> coarse_;
  std::vector<Index> columnOf_;  // in P, for each column of coarse_; empty if there are no others

  // This rank's terms in the rows of other ranks, and the entries that theirs are added to.
  Kernels::Pattern foreignRows_;
  Plan terms_;
  Kernels::Picks targets_;

  std::optional<Placed> placed_;
};

}  // namespace iSchur::Details
