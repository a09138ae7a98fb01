#pragma once

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// The unknowns of a matrix, in groups whose values can be compared: they have one unit. All is collective.
class Fields {
 public:
  /// One for each of `count` kinds, of which `kinds` has one for each local unknown.
  Fields(Communicator comm, std::vector<int> kinds, int count);

  /// Splits them by what `A`, or its transpose, shows of their units.
  void refine(const DistributedMatrix& A, bool transposed) {
    splitByScale(A, transposed);
    splitByNeighbours(A);
  }

  /// The root mean square of `v` in each field.
  std::vector<double> sizesOf(const double* v) const;

  /// Raises the sizes of the parts that splitByNeighbours() has cut from a field to a share of its main
  /// part's. One that is far smaller than that needs no more digits of its own.
  void relate(std::vector<double>& sizes) const;

  /// The unknowns of each field, on all ranks.
  const std::vector<double>& members() const { return members_; }

  /// Of a local unknown.
  int operator[](std::size_t unknown) const { return of_[unknown]; }

 private:
  /// Where the diagonal entries of a field's unknowns, or the sums of their columns, leave a wide gap in
  /// size. Coefficients that vary in space fill their range, and other units do not.
  void splitByScale(const DistributedMatrix& A, bool transposed);

  /// By the small fields that their rows couple to. That sets apart the unknowns of a well or a fracture from
  /// those of the rock that have the same unit, and would hide them by their number.
  void splitByNeighbours(const DistributedMatrix& A);

  void split(const std::vector<double>& scales);
  /// Each unknown has a place below `width`. A field is cut wherever its places are over `apart` apart.
  /// Returns the field that each new one comes from.
  std::vector<int> split(std::vector<int> places, int width, int apart);
  void countMembers(int fields);

  Communicator comm_;
  std::vector<int> of_, mainParts_;
  std::vector<double> members_;  // on all ranks
};

}  // namespace iSchur::Details
