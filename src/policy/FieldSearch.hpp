// Which rows make up two fields, and which of these is eliminated first.
#pragma once

#include "base/UserData.hpp"
#include "methods/fields/BlockFactorization.hpp"
#include "parameters/Options.hpp"
#include "transform/cells/CellTable.hpp"

namespace iSchur::Details {

struct FoundFields {
  /// Where the rows need another order, or other places than their unknowns, a table of cells of one row. The
  /// split is then that of the regrouped copy.
  std::optional<CellTable> order;
  FieldSplit split;

  /// Stated: only the user's word parts them. Clear: the values show them.
  enum class Evidence { None, Stated, Clear } evidence = Evidence::None;
};

/// Collective. Without any evidence, all rows are in field 0.
FoundFields searchFields(const MatrixPtr& A, const Options& options, const UserData& data);

}  // namespace iSchur::Details
