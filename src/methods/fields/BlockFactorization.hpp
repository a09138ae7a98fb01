#pragma once

#include "methods/fields/TwoFields.hpp"

namespace iSchur::Details {

/// The rows of a matrix in two fields.
struct FieldSplit {
  std::vector<char> fieldOf;  ///< for each local scalar row: 0, which is eliminated first, or 1

  /// What field 0 is like.
  enum class Kind {
    Any,
    Local,  ///< its rows all but stand alone, as do fluxes between two cells and contact forces
    Wells   ///< it falls into small pieces, which are eliminated exactly
  } kind = Kind::Any;
  std::string reason;

  /// Whether each coupling is as in a saddle point of two definite fields. The factorization is then known to
  /// work.
  bool isPure = false;
};

/// What the factorization asks of one field's preconditioner.
struct FieldTask {
  enum class Role {
    Easy,   ///< its diagonal alone would nearly do
    Stiff,  ///< an elliptic field that the other constrains
    Wells,  ///< it must be exact
    Rock,   ///< what is left without the wells
    Other
  };

  const TwoFields& fields;
  int field;

  /// Scalar, and written only by the factorization's compute(). A preconditioner that has made a copy may
  /// free the values.
  std::shared_ptr<DistributedMatrix> matrix;
  Role role;
  std::string reason;
};

/// An approximate block factorization of [K B; C D]: one preconditioner for K, and one for a sparse stand-in
/// for the Schur complement. Field 1 may be empty. It needs values, so `make` is called by the first
/// compute().
MethodPtr makeBlockFactorization(MatrixPtr A, const FieldSplit& split,
                                 std::function<MethodPtr(const FieldTask&)> make);

}  // namespace iSchur::Details
