#include "methods/pbilum/Budget.hpp"

namespace iSchur::Details::Pbilum {
namespace {

/// To assemble, order and copy an entry of a level's matrix takes about as long as so many multiply-adds.
constexpr double workPerLevelEntry = 50;

/// Unstable factors can fill more than the stable ones of a smaller tolerance. So an attempt that cannot be
/// abandoned leaves half of the work to the next.
constexpr double shareOfFirstAttempt = 0.5;

/// A sweep across a grid that pays costs about 300 for each entry. Where its fill does not decay, as with
/// waves in two dimensions, it costs over 5,000 and is unstable. The first rows say little, and so go free.
constexpr double sweepWorkPerEntry = 1000, sweepWorkFree = 1e8;

}  // namespace

bool Meter::goesOn() {
  const bool lags = isPaced && work > sweepWorkFree + sweepWorkPerEntry * entriesRead;
  if (lags) atBudget = AtBudget::Stop;
  ranOut = ranOut || lags || (atBudget != AtBudget::GoOn && work > share);
  return !isStopped();
}

void Budget::beginAttempt(AtBudget atBudget) {
  atBudget_ = atBudget;
  ceiling_ = atBudget == AtBudget::Thin ? spent_ + shareOfFirstAttempt * left() : allowed_;
  ranOut_ = false;
}

void Budget::spendOn(const DistributedMatrix& A, const std::function<void(Meter&)>& eliminate) {
  const Communicator& comm = A.comm();
  const double entries = A.local().numEntries() + 1.0, all = comm.sum(entries);
  spent_ += workPerLevelEntry * all;
  Meter meter{atBudget_, (ceiling_ - spent_) * (entries / all)};
  try {
    comm.agree([&] { eliminate(meter); });
  } catch (const Error&) {
    charge(comm, meter.work);
    throw;
  }
  charge(comm, meter.work);
  ranOut_ = comm.any(meter.ranOut) || ranOut_;
  if (ranOut_ && comm.any(meter.isStopped())) throw OutOfBudget();
}

}  // namespace iSchur::Details::Pbilum
