#pragma once

#include "base/UserData.hpp"
#include "decomposition/Decomposition.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

struct FoundFields;

/// The fine method that `options` names, with its symbolic work done. It needs no values, so initialize()
/// makes one on a guess of the recipe.
struct FinePart {
  /// Collective, as is decomposition(). `data.partition` is set, and its subdomains each lie on one rank.
  /// With `matched`, the method runs under a matching.
  FinePart(MatrixPtr A, Options options, UserData data, bool matched,
           std::shared_ptr<const FoundFields> fields = nullptr);

  /// Whether it is the one that `other` names.
  bool serves(const Options& other) const;

  /// The interiors and interfaces of the partition.
  const DecompositionPtr& decomposition();

  MatrixPtr A;
  Options options;
  UserData data;
  DecompositionPtr parts;  ///< null until it is needed
  MethodPtr method;
};

}  // namespace iSchur::Details
