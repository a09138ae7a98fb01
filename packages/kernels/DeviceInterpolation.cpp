#include "kernels/DeviceInterpolation.hpp"

namespace iSchur::Kernels {
namespace {

Pattern productPattern(const Pattern& left, const Pattern& right, Index columns) {
  PatternBuilder product;
  std::vector<Index> seenIn(columns, -1);
  for (Index row = 0; row < left.numRows(); ++row) {
    for (Index entry = left.begin(row); entry < left.end(row); ++entry)
      for (Index k = right.begin(left.column(entry)); k < right.end(left.column(entry)); ++k)
        if (std::exchange(seenIn[right.column(k)], row) != row) product.add(right.column(k));
    product.endRow();
  }
  return product.finish("iSchur::galerkin::pattern");
}

}  // namespace

DeviceInterpolation::DeviceInterpolation(Device& device, const Interpolation& P, const Pattern& A)
    : device_(device) {
  for (const bool transposed : {false, true}) {
    const auto [pattern, weights] = P.asMatrix(transposed);
    PlacedMatrix<float>& placed = transposed ? R_ : P_;
    placed = {&device, pattern, transposed ? A.numRows() : P.numCoarse()};
    placed.values.take(weights.data());
  }
  AP_ = {&device, productPattern(A, P_.pattern->host(), P.numCoarse()), P.numCoarse()};
  rowsOfAP_ = Buffer<Index>::of(&device, rowsOfEntries(AP_.pattern->host()));
}

void DeviceInterpolation::restrict(In scales, In r, Out coarse) const {
  Portable::Multiply<float> product = R_.product(r, coarse);
  product.inScales = scales.read();
  launch(device_, product);
}

void DeviceInterpolation::prolong(double weight, In scales, In e, bool keep, Out z) const {
  Portable::Multiply<float> product = P_.product(e, z);
  product.numRows = AP_.numRows();
  product.factor = weight;
  product.outScales = scales.read();
  if (keep) product.base = {z.read()};
  launch(device_, product);
}

DeviceInterpolation::Target DeviceInterpolation::target(Index begin, const Pattern& pattern,
                                                        const Index* columnOf) const {
  LargeVector<Index> rows = rowsOfEntries(pattern), columns(rows.size());
  for (Index entry = 0; entry < pattern.numEntries(); ++entry) {
    rows[entry] += begin;
    columns[entry] = columnOf != nullptr ? columnOf[pattern.column(entry)] : pattern.column(entry);
  }
  const auto place = [&](const auto& values) { return Buffer<Index>::of(&device_, values); };
  return {begin, pattern.numRows(), place(pattern.offsets), place(rows), place(columns)};
}

void DeviceInterpolation::takeValues(const PlacedMatrix<double>& A, PlacedScaling scaling) const {
  launch(device_, Portable::SparseProduct<double, float>{A.view(), scaling.columns.read(), P_.view(),
                                                         rowsOfAP_.size(), rowsOfAP_.read(),
                                                         AP_.pattern->columns(), AP_.values.write()});
}

void DeviceInterpolation::computeProduct(const PlacedMatrix<double>& A, PlacedScaling scaling,
                                         const Target& target, Out values) const {
  launch(device_, Portable::SparseProduct<float, double>{R_.view(), scaling.rows.read(), AP_.view(),
                                                         target.rowOf.size(), target.rowOf.read(),
                                                         target.columnOf.read(), values.write()});
  launch(device_, Portable::GuardDiagonals{A.view(), scaling.rows.read(), scaling.columns.read(), R_.view(),
                                           target.begin, target.rows, target.offsets.read(), values.write()});
}

void DeviceInterpolation::lumpOpposing(const PlacedMatrix<double>& coarse) {
  const In lead = signs_.run(device_, coarse.numRows(), Portable::LeadOfSigns{coarse.view()});
  launch(device_, Portable::LumpOpposing{coarse.view(), lead.read(), coarse.values.write()});
}

}  // namespace iSchur::Kernels
