#include "policy/RowSurvey.hpp"

#include <cmath>

#include "kernels/Survey.hpp"

namespace iSchur::Details {

RowSurvey surveyRows(const DistributedMatrix& A) {
  constexpr Index sampled = 200, longRow = 1000;
  const Kernels::BlockMatrix& local = A.local();
  double shares[4] = {};
  Index seen = 0, taken = 0;
  for (const Index row : Kernels::Scattered(A.numCells())) {
    if (taken >= sampled) break;
    ++seen;
    double diagonal = 0, rest = 0, mirrored = 0, difference = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      const Index j = local.column(entry);
      const double value = local.values[entry];
      (j == row ? diagonal : rest) += std::abs(value);
      if (j == row || j >= A.numCells() || local.end(j) - local.begin(j) > longRow) continue;
      const Index back = local.find(j, row);
      mirrored += std::abs(value);
      difference += std::abs(value - (back >= 0 ? local.values[back] : 0));
    }
    if (rest == 0 && diagonal != 0) continue;
    shares[0] += static_cast<int>(diagonal == 0);
    shares[1] += static_cast<int>(1.001 * diagonal >= rest);
    shares[2] += static_cast<int>(difference <= 1e-6 * mirrored && mirrored > 0);
    shares[3] += 1;
    taken += Kernels::weightInSample(local, row);
  }
  for (double& share : shares) share *= static_cast<double>(A.numCells()) / std::max(seen, 1);
  A.comm().sumInPlace(shares, 4);
  if (shares[3] == 0) return {0, 1, 1};
  return {shares[0] / shares[3], shares[1] / shares[3], shares[2] / shares[3]};
}

}  // namespace iSchur::Details
