// The one way in which a method runs on another matrix than the one it was given.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// A copy P A Q of a matrix A, and how vectors and the user's data get there. All is collective but the
/// accessors.
class Transform {
 public:
  virtual ~Transform() = default;

  /// Null until the first refresh(), if its pattern depends on values.
  virtual MatrixPtr matrix() const = 0;

  /// Takes the current values of A. True if matrix() is another object from now on.
  virtual bool refresh() = 0;

  /// inner = P r, or Q^T r; and z = Q inner, or P^T inner. They allocate nothing.
  virtual void enter(In r, Out inner, bool transposed) const = 0;
  virtual void leave(In inner, Out z, bool transposed) const = 0;

  /// What was given for A, for matrix(). The result may refer to this.
  virtual UserData carry(UserData data) const = 0;

  virtual std::size_t bytes() const = 0;
};

/// M = Q M' P, where M' is a method for P A Q.
class Transformed : public Method {
 public:
  /// For a transform whose matrix is there, and stays.
  Transformed(std::unique_ptr<Transform> transform, MethodPtr inner);

  /// For any other. compute() calls `make` for each new matrix.
  Transformed(std::unique_ptr<Transform> transform, std::function<MethodPtr(const Transform&)> make);

  const DistributedMatrix& matrix() const { return *transform_->matrix(); }

  void compute() override;
  void apply(In r, Out z) const override;
  void applyTranspose(In r, Out z) const override;
  void startingGuess(In r, Out z, bool transposed) const override;
  bool hasTranspose() const override { return inner_ && inner_->hasTranspose(); }
  bool varies() const override { return inner_ && inner_->varies(); }
  void tally(Tally& tally) const override;

 private:
  void makeRoom();
  void run(In r, Out z, bool transposed) const;

  std::unique_ptr<Transform> transform_;
  std::function<MethodPtr(const Transform&)> make_;
  MethodPtr inner_;
  Work r_, z_;
};

}  // namespace iSchur::Details
