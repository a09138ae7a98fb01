#pragma once

#include "device/Factors.hpp"
#include "kernels/Factors.hpp"
#include "kernels/PlacedMatrix.hpp"
#include "kernels/Schedule.hpp"

namespace iSchur::Kernels {

/// Factors on a device. The pivots and the border stay in doubles, so nothing needs a scale. Compensation
/// takes the size of each dropped term, which is no less than that of their sum.
class DeviceFactors {
 public:
  /// It reads only the patterns of `A`.
  DeviceFactors(Device& device, const FillPattern& pattern, const SplitMatrix& A);

  /// Factors `own` and the foreign rows of `A`. False if a pivot is singular or a
  /// value is not finite. Those are rare and left to the host, whose factors in doubles can then be taken.
  bool factor(const PlacedMatrix<double>& own, const SplitMatrix& A, Storage storage,
              const Dropping& dropping, Out corner);
  void take(const Factors& factors);

  /// As in Factors, but `z` may not be `r`.
  void forward(In r, Out z, Out slots) const;
  void backward(Out z, Out foreign) const;
  void backwardTranspose(Out z, Out foreign) const;
  void forwardTranspose(Out z, In slots) const;

  bool isSingle() const { return triangles_.index() == 0; }
  std::size_t bytes() const;

 private:
  template <class T>
  struct Triangles {
    PlacedMatrix<T> lower, upper;
  };

  /// See Portable::RowsInWork.
  struct Rows {
    Buffer<Index> cells, sortedColumns, sortedPlaces, workOffsets;
    PlacedPatternPtr left, right;

    Portable::RowsInWork view() const;
    std::size_t bytes() const { return bytesOf(cells, sortedColumns, sortedPlaces, workOffsets); }
  };

  Rows placeRows(const Pattern& cells, const Pattern& left, const Pattern& right, const Schedule* schedule);

  template <class T>
  const Triangles<T>& storeAs();

  /// Returns whether each Trouble has been met.
  template <class T>
  std::array<Index, Portable::Troubles> eliminate(const Portable::SplitMatrix& A, double floatLimit,
                                                  const Dropping& dropping, Out corner);

  Portable::Stage stage(Index number, bool isReversed) const;
  void sweep(bool isUpper, bool transposed, Out z, Out foreign, In r) const;

  /// z -= the transposed `matrix` times x, on its `columns`.
  template <class T>
  void subtractTransposed(const PlacedMatrix<T>& matrix, const Buffer<Index>& columns,
                          Portable::Read<Index> cells, In x, Out z, Out foreign) const;

  Device& device_;
  int b_;
  Index numOwn_, numCells_;  // the second with the foreign ones
  std::size_t workBlocks_ = 0;
  bool areFlagsClear_ = false;
  std::vector<Index> teamsOfStage_;
  Buffer<Index> stepsOfTeam_, rowsOfStep_, order_, positions_, ghostCells_, troubles_;
  Buffer<Index> beyondInteriors_, besideSlots_;  // the columns of C, and those of B
  Rows interiors_, slots_;
  std::variant<Triangles<float>, Triangles<double>> triangles_;
  PlacedMatrix<double> foreign_, border_;
  Buffer<double> pivots_, work_, scratch_, units_;
  Work solved_;
};

}  // namespace iSchur::Kernels
