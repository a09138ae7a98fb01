#include "kernels/Outline.hpp"

#include "kernels/Lanes.hpp"
#include "kernels/Reduction.hpp"

namespace iSchur::Kernels {
namespace {

template <class T>
using Plain = const T*;
using HostRows = Portable::RowsOutline<Plain>;
using Results = std::array<double, HostRows::width>;

HostRows rowsOf(const BlockMatrix& A, double heavy) {
  return {A.offsets.data(), A.columns.data(), A.values.data(), A.numRows(), Pattern::longRow, heavy};
}

Outline::Change changeOf(const double* values) {
  Results sums;
  std::copy_n(values, sums.size(), sums.begin());
  const auto& [rows, zeros, negatives, outweighed, heavy, loosened, tightened, turned, growth, squares] =
      sums;
  return {{rows, zeros, negatives, outweighed, heavy}, loosened, tightened, turned, growth, squares};
}

/// Sums what add(row, results) adds.
template <class Add>
Outline::Change sumOverRows(const char* label, Index rows, const Add& add) {
  const std::vector<double> total =
      sumInRuns(label, rows, HostRows::width, [&](Index row, Index end, double* to) {
        runTuned<1>(1, [&](Size<1> /*size*/) {
          const Add own = add;  // whose members no store can change
          Results sums{};
          for (Index i = row, last = end; i < last; ++i) own(i, sums.data());
          std::copy(sums.begin(), sums.end(), to);
        });
      });
  return changeOf(total.data());
}

}  // namespace

RowCounts countRows(const BlockMatrix& A, double heavy) {
  const auto add = [rows = rowsOf(A, heavy)](Index row, double* sums) {
    rows.count(row, sums, [](Index, double) {});
  };
  return sumOverRows("iSchur::outline::count", A.numRows(), add).counts;
}

Outline::Outline(const BlockMatrix& A, double heavy, double fall)
    : heavy_(heavy),
      fall_(fall),
      marks_(allocate<std::int8_t>("iSchur::outline::marks", A.numEntries())),
      exponents_(allocate<std::int16_t>("iSchur::outline::exponents", A.numRows())) {
  using namespace Portable;
  const auto mark = [fall, rows = rowsOf(A, heavy), marks = marks_.data(), exponents = exponents_.data()](
                        Index i, double* sums) {
    const HostRows::Row row = rows.count(i, sums, [](Index, double) {});
    const bool counts = row.hold() != Sink;
    const double strong = counts ? strongShare * row.strongest : HUGE_VAL,
                 fallen = counts ? row.strongest / fall : 0, sign = row.diagonal < 0 ? -1 : 1;
    for (Index entry = rows.offsets[i], last = rows.offsets[i + 1]; entry < last; ++entry) {
      const double value = sign * rows.values[entry];
      marks[entry] = static_cast<std::int8_t>(Along * static_cast<int>(value > strong) +
                                              Against * static_cast<int>(value < -strong) +
                                              Fallen * static_cast<int>(std::abs(value) < fallen));
    }
    if (row.at >= 0) marks[row.at] = row.hold();
    exponents[i] = static_cast<std::int16_t>(row.exponent());
  };
  counts_ = sumOverRows("iSchur::outline::mark", A.numRows(), mark).counts;
}

Outline::Change Outline::compare(const BlockMatrix& A) const {
  HostRows rows = rowsOf(A, heavy_);
  rows.fall = fall_, rows.marks = marks_.data(), rows.exponents = exponents_.data();
  return sumOverRows(HostRows::name, A.numRows(), [rows](Index i, double* sums) { rows.add(i, sums); });
}

Outline::Change Outline::compare(const PlacedMatrix<double>& onDevice) const {
  placeOn(*onDevice.pattern->device());
  const Portable::Matrix<double> A = onDevice.view();
  const Portable::RowsOutline<Portable::Read> rows{A.offsets, A.columns,           A.values,
                                                   A.numRows, Pattern::longRow,    heavy_,
                                                   fall_,     placedMarks_.read(), placedExponents_.read()};
  return changeOf(reduction_->results(*onDevice.pattern->device(), A.numRows, rows).data());
}

void Outline::placeOn(Device& device) const {
  if (reduction_) return;
  reduction_ = std::make_shared<Reduction>();
  placedMarks_ = Buffer<std::int8_t>::of(&device, marks_);
  placedExponents_ = Buffer<std::int16_t>::of(&device, exponents_);
}

}  // namespace iSchur::Kernels
