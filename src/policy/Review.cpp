#include "policy/Review.hpp"

#include <cmath>

namespace iSchur::Details {
namespace {

/// The same few cells are looked at each time, so a change is not the noise of a sample.
constexpr Index glancedRows = 64;

/// A time step that changes a score by this much also changes which cells need a coarse correction.
constexpr double noticeable = 0.1;

/// A cycle that keeps failing is tried again after 1, 2, 4, ... calls, and at least this often.
constexpr int longestWait = 64;

bool contradicts(const PressureSurvey& then, const PressureSurvey& now) {
  bool differs = std::abs(now.weakDiagonals - then.weakDiagonals) > 3 * noticeable;
  for (std::size_t unknown = 0; unknown < now.scores.size(); ++unknown)
    differs = differs || std::abs(now.scores[unknown] - then.scores[unknown]) > noticeable;
  return differs;
}

}  // namespace

bool Review::isDue(const DistributedMatrix& A) {
  now_ = surveyPressure(A, glancedRows);
  ++age_;
  if (then_ && (age_ == interval_ || age_ == lifetime_ || contradicts(*then_, now_))) then_.reset();
  return !then_;
}

void Review::noteChoices(Outcome outcome) {
  then_ = now_;
  age_ = 0;
  failures_ = outcome == Outcome::CycleFailed ? failures_ + 1 : 0;
  // Without a cycle, choosing costs only a survey.
  lifetime_ = outcome == Outcome::NothingElliptic ? 1
              : outcome == Outcome::Cycle         ? 0
                                                  : std::min(1 << std::min(failures_ - 1, 30), longestWait);
}

}  // namespace iSchur::Details
