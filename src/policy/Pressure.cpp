#include "policy/Pressure.hpp"

#include "kernels/Sampling.hpp"

namespace iSchur::Details {
namespace {

/// An unknown that scores under this share of the pressure only moves downstream.
constexpr double carried = 0.5;

/// The weights of a Jacobian outweigh up to half of its pressure diagonals, and the positive couplings of a
/// multipoint scheme nearly all.
constexpr double multipoint = 0.6;

/// Of two counts of equations from one sample, the second must be this much larger to be taken.
constexpr double clearLead = 1.1;

}  // namespace

std::vector<int> PressureSurvey::elliptic() const {
  std::vector<int> unknowns;
  for (std::size_t unknown = 0; unknown < scores.size(); ++unknown)
    if (scores[unknown] > PressureSurvey::leastScore) unknowns.push_back(static_cast<int>(unknown));
  return unknowns;
}

bool isLikeReservoir(const PressureSurvey& survey) {
  const double score = survey.scores[survey.pressure];
  const auto downstream = static_cast<std::size_t>(std::count_if(
      survey.scores.begin(), survey.scores.end(), [&](double other) { return other < carried * score; }));
  return score > PressureSurvey::leastScore && downstream > 0 &&
         (downstream + 1 == survey.scores.size() || hasTwoPointFluxes(survey.weakDiagonals));
}

bool hasTwoPointFluxes(double weakDiagonals) { return weakDiagonals < multipoint; }

PressureSurvey surveyPressure(const DistributedMatrix& A, Index rows, WeightSide side) {
  std::vector<Kernels::EllipticScores> sums = Kernels::sumEllipticScores(A.sampled(rows), rows);
  A.comm().sumInPlace(&sums[0].rows, static_cast<int>(Kernels::bytesOf(sums) / sizeof(double)));
  const double count = std::max(sums[0].rows, 1.0);

  // The entries of a block that couple both ways fill a column of a Jacobian, and a row of its transpose.
  double squares[2] = {};
  for (const Kernels::EllipticScores& sum : sums)
    for (const int i : {0, 1}) squares[i] += sum.sides[i].equations;
  PressureSurvey survey;
  survey.isTransposed = side == WeightSide::Auto ? A.blockSize() > 1 && squares[1] > clearLead * squares[0]
                                                 : side == WeightSide::Unknowns;
  const auto of = [&](int unknown) { return sums[unknown].sides[survey.isTransposed ? 1 : 0]; };
  for (int unknown = 0; unknown < A.blockSize(); ++unknown)
    survey.scores.push_back(of(unknown).score / count);

  for (const Kernels::EllipticScores& sum : sums) survey.shared += sum.shared / count / A.blockSize();

  const std::vector<int> elliptic = survey.elliptic();
  survey.pressure = elliptic.empty()
                        ? static_cast<int>(std::max_element(survey.scores.begin(), survey.scores.end()) -
                                           survey.scores.begin())
                        : elliptic.front();
  for (const int unknown : elliptic)
    if (of(unknown).equations > clearLead * of(survey.pressure).equations) survey.pressure = unknown;
  survey.coupled = sums[survey.pressure].coupled / count;
  survey.tight = sums[survey.pressure].tight / count;
  survey.weakDiagonals = of(survey.pressure).weakDiagonals / count;
  return survey;
}

}  // namespace iSchur::Details
