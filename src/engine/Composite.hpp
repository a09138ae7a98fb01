#pragma once

#include <optional>

#include "coarse/TwoLevel.hpp"
#include "matching/Matching.hpp"

namespace iSchur::Details {

/// What the user passes beside plain values, for the local cells of a matrix. Each is given on all ranks or
/// none.
struct UserData {
  std::optional<std::vector<int>> partition;
  Vectors coarseVectors;
  std::shared_ptr<std::vector<double>> weights;  ///< its values may change before each compute()
  std::optional<std::vector<double>> filter;
  MethodFactory coarseSolver;
};

/// The fine method and the coarse space that the options ask for, with every "auto" decided.
class Composite : public Method, public ScaleAware {
 public:
  /// `data.partition` is set, and its subdomains each lie on one rank.
  Composite(MatrixPtr A, const Options& options, UserData data);

  void compute() override;
  void apply(const double* r, double* z) const override { run(r, z, false); }
  void applyTranspose(const double* r, double* z) const override { run(r, z, true); }
  bool hasTranspose() const override;
  bool varies() const override;
  void tally(Tally& tally) const override;
  void followScales(const Scales& scales) override;

  /// z += Z (R A Z)^-1 R r.
  void addCoarseCorrection(const double* r, double* z) const;

  /// The options as they were decided.
  const Options& decided() const { return decided_; }

 private:
  void run(const double* r, double* z, bool transposed) const;
  const DecompositionPtr& decomposition();
  void setUpFine(bool underPressureSpace);
  void setUpSubdomainSpace();
  void setUpPressureSpace();
  void computePressureSpace();

  MatrixPtr A_;
  Options options_, decided_;
  UserData data_;
  DecompositionPtr decomposition_;
  MethodPtr fine_;
  std::optional<TwoLevel> coarse_;
  bool isReservoir_ = false;
  int age_ = 0;  // calls of compute() since the pressure space was decided; 0 if it is yet to be
};

/// Throws Error for options that contradict each other or the matrix.
void checkConsistency(const Options& options, const UserData& data, int blockSize);

bool isNested(MethodKind method);

}  // namespace iSchur::Details
