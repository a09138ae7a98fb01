#pragma once

#include "engine/Composite.hpp"
#include "matrix/Redistribution.hpp"

namespace iSchur::Details {

/// The whole preconditioner on plain arrays: it finds the subdomains, moves or matches the matrix where that
/// is asked for, and runs a Composite. All is collective but the accessors.
class Engine {
 public:
  Engine(const MatrixPtr& A, const Options& options, const UserData& data);

  void compute();
  void apply(const double* r, double* z, bool transposed) const;

  /// z = Z (R A Z)^-1 R r. Zero without a coarse space, and under a matching.
  void startingGuess(const double* r, double* z) const;

  bool hasTranspose() const { return body_->hasTranspose(); }
  bool varies() const { return body_->varies(); }
  const Options& options() const { return options_; }

  /// The subdomain of each local cell.
  const std::vector<int>& partition() const { return partition_; }

  /// Global cells of the matrix that was passed in.
  struct CellSets {
    std::vector<Global> interior, interface, extendedInterface;
  };
  CellSets cellSets() const;

  /// After compute(), with this rank's share of what the caller knows.
  Report report(Global entries, Global bytes, Global zeroDiagonals) const;

 private:
  std::vector<int> findPartition(const UserData& data);
  UserData moveIfNeeded(UserData data, const std::vector<int>& homes);
  std::vector<double> moved(const std::vector<double>& vector) const;
  template <class Step>
  void onWorkingMatrix(const double* r, double* z, const Step& step) const;

  MatrixPtr source_, working_;
  Options options_;
  std::vector<int> partition_;
  std::unique_ptr<Redistribution> moved_;
  std::shared_ptr<std::vector<double>> weights_, movedWeights_;
  mutable std::vector<double> movedIn_, movedOut_;
  MethodPtr body_;
  const Composite* composite_ = nullptr;  // the body, or the heart of it under a matching
};

}  // namespace iSchur::Details
