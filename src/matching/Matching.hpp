#pragma once

#include "fine/Method.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// The factors by which the local rows and columns of a copy differ from the user's.
struct Scales {
  std::vector<double> rows, columns;
};

/// An inner method that derives from this is told, once, where to find the scales of each compute().
class ScaleAware {
 public:
  virtual void followScales(const Scales& scales) = 0;

 protected:
  ~ScaleAware() = default;
};

/// Runs `inner` on a copy of `A` that a maximum-product matching has permuted and scaled, so that large
/// entries lie on its diagonal. The copy has block size 1, and each rank has as many rows of it as of `A`.
/// The matching needs values, so `inner` is called by the first compute(), and again if the permutation
/// changes.
MethodPtr makeMatched(const MatrixPtr& A, const Options& options, MethodFactory inner);

/// The same without a permutation: the columns and then the rows have unit 2-norm.
MethodPtr makeNormScaled(const MatrixPtr& A, const Options& options, MethodFactory inner);

}  // namespace iSchur::Details
