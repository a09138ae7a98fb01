#include "kernels/Couplings.hpp"

#include <cmath>
#include <utility>

namespace iSchur::Kernels {

Couplings::Couplings(Index rows, std::size_t room)
    : begins(allocate<Index>("iSchur::couplings::begins", rows)),
      ends(allocate<Index>("iSchur::couplings::ends", rows)),
      columns(allocate<Index>("iSchur::couplings::columns", room)),
      strengths(allocate<double>("iSchur::couplings::strengths", room)) {}

std::pair<double, double> Couplings::range(Index row) const {
  double strongest = 0, opposed = 0;
  for (Index entry = begins(row); entry < ends(row); ++entry) {
    strongest = std::max(strongest, strengths(entry));
    opposed = std::max(opposed, -strengths(entry));
  }
  return {floorOfStrengths(strongest, opposed), strongest};
}

Couplings findCouplings(const BlockMatrix& A, Scaling scaling) {
  Couplings graph(A.numRows(), A.columns.size());
  forEachSlice("iSchur::couplings::find", A.numRows(), [&](Index begin, Index end) {
    const double* values = A.values.data();
    Index* columns = graph.columns.data();
    double* strengths = graph.strengths.data();
    for (Index row = begin, size = A.begin(begin); row < end; ++row) {
      const Index first = graph.begins(row) = size, at = A.find(row, row);
      const double diagonal = at < 0 ? 0 : values[at];
      const double against = -std::copysign(scaling.row(row), diagonal);
      double sum = 0;
      for (Index entry = A.begin(row), last = A.end(row); entry < last; ++entry) {
        const double strength = entry == at ? 0 : against * values[entry] * scaling.column(A.column(entry));
        columns[size] = A.column(entry);
        strengths[size] = strength;
        size += static_cast<Index>(strength != 0);
        sum += std::max(strength, 0.0);
      }
      if (!(dominant * tie * sum > std::abs(against * diagonal) * scaling.column(row))) size = first;
      graph.ends(row) = size;
    }
  });
  return graph;
}

void lumpOpposing(const BlockMatrix& A) {
  double* values = A.values.data();
  Index lead = 0;
  for (Index row = 0; row < A.numRows(); ++row)
    if (const Index at = A.find(row, row); at >= 0) lead += values[at] < 0 ? -1 : 1;
  forEachSlice("iSchur::couplings::lump", A.numRows(),
               [&, sign = lead < 0 ? -1.0 : 1.0](Index begin, Index end) {
                 for (Index row = begin; row < end; ++row) {
                   const Index at = A.find(row, row);
                   if (at < 0) continue;
                   double sum = std::exchange(values[at], 0.0);
                   for (Index entry = A.begin(row), last = A.end(row); entry < last; ++entry) {
                     const double opposing = sign * std::max(sign * values[entry], 0.0);
                     sum += opposing;
                     values[entry] -= opposing;
                   }
                   values[at] = sum;
                 }
               });
}

}  // namespace iSchur::Kernels
