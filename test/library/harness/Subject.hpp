// The public API behind whole matrices and vectors, so that the tests compile without Tpetra. What a
// Subject returns is the same on every rank unless it says otherwise, so all ranks take the same branches.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <variant>

#include "iSchur_Report.hpp"
#include "iSchur_SolveOptions.hpp"
#include "library/harness/Layout.hpp"

namespace iSchur::Test {

/// Gets the whole coarse matrix, and returns the operator that stands for its inverse.
using CoarseSolver = std::function<Dense(const Dense&)>;

/// Indices is a partition of all cells, and Dense has whole vectors.
using Value = std::variant<int, double, bool, std::string, Indices, Dense, CoarseSolver>;

/// The keys lack their "ischur: ".
using Parameters = std::map<std::string, Value>;

/// Both; where they have the same key, `more` wins.
Parameters operator+(const Parameters& first, Parameters more);

/// Where apply() finds X and Y.
enum class Arguments {
  Apart,
  Same,            ///< X is Y
  ColumnViews,     ///< every other column of a wider MultiVector, backwards
  RowViews,        ///< the lower rows of a longer one
  ShiftedColumns,  ///< column j of Y is column j + 1 of X
};

struct Call {
  bool transpose = false;
  double alpha = 1, beta = 0;
  Arguments arguments = Arguments::Apart;
};

enum class Side { Left, Right, Flexible };

struct Solution : SolveResult {
  Dense X;
};

/// The answers of the accessors, on this rank.
struct Status {
  bool hasMatrix, initialized, computed;
  int initializes, computes, applies;
  double initializeTime, computeTime, applyTime;
};

/// This rank's rows, ascending.
struct RowSets {
  Indices interior, interface, extendedInterface;
};

class Subject {
 public:
  /// Without a matrix.
  Subject();
  explicit Subject(const Matrix& A, const Parameters& parameters = {}, const Layout& layout = {});
  ~Subject();

  void setParameters(const Parameters& parameters);
  void setMatrix(const Matrix& A, const Layout& layout = {});
  void setNullMatrix();
  void replaceMatrix(const Matrix& A, const Layout& layout = {});

  /// These change the application's objects, and do not tell the preconditioner.
  void setValues(const Matrix& A);
  void setVectors(const std::string& key, const Dense& vectors);
  void resumeFill();

  void initialize();
  Subject& compute();

  /// beta Y + alpha M X. Without a `Y`, it is full of NaN.
  Dense apply(const Dense& X, const Call& call = {}, const Dense& Y = Dense()) const;
  Dense applyTranspose(const Dense& X) const { return apply(X, {true}); }
  /// The same with getOperator() for M.
  Dense multiply(const Dense& X, const Call& call = {}, const Dense& Y = Dense()) const;
  Dense startingGuess(const Dense& B) const;

  /// Calls apply() with vectors of other shapes; X has `missingRows` too few on the last rank.
  void applyMisshapen(int columnsOfX, int columnsOfY, int missingRows) const;

  /// The allocations on this rank in a second apply().
  long long allocationsOfApply(int columns, const Call& call = {}) const;

  Solution solve(const Dense& B, const SolveOptions& options = {}) const;
  /// GMRES as an application calls it: Belos on Tpetra's vectors and matrix product.
  Solution solveWithBelos(const Dense& B, Side side) const;

  Status status() const;
  bool hasTranspose() const;
  bool isVariable() const;
  /// True if M maps the range of the matrix to its domain.
  bool mapsFitTheMatrix() const;
  RowSets rowSets() const;
  Indices partition() const;
  Report report() const;
  std::string description() const;
  /// What describe() prints on this rank, at a Teuchos::EVerbosityLevel.
  std::string describe(int level) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The free functions of iSchur_Partition.hpp.
int blockSizeOf(const Matrix& A, const Layout& layout = {});
Indices partitionOf(const Matrix& A, int parts, const Layout& layout = {});

}  // namespace iSchur::Test
