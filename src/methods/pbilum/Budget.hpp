// The work of one compute(), in multiply-adds. It is counted and not timed, so that all ranks and runs agree.
#pragma once

#include <exception>
#include <functional>

#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details::Pbilum {

/// What an elimination does once it has passed its share of the budget.
enum class AtBudget {
  GoOn,  ///< the user has asked for these very factors
  Thin,  ///< there are no others yet, so the remaining rows keep no more entries than they have
  Stop
};

/// The account of one elimination on one rank.
struct Meter {
  AtBudget atBudget;
  double share;
  bool isPaced = false;  ///< stop as soon as the rows so far have cost too much for a sweep
  double work = 0, entriesRead = 0;
  bool ranOut = false;

  /// Asked before each row.
  bool goesOn();
  bool isStopped() const { return ranOut && atBudget == AtBudget::Stop; }
  bool thins() const { return ranOut && atBudget == AtBudget::Thin; }
};

/// Ends an attempt on all ranks together. It never leaves PBILUM.
struct OutOfBudget : std::exception {};

/// The account of all attempts, over all ranks. It is the same on each.
class Budget {
 public:
  explicit Budget(double allowed) : allowed_(allowed) {}

  double allowed() const { return allowed_; }
  double spent() const { return spent_; }
  double left() const { return allowed_ - spent_; }

  void beginAttempt(AtBudget atBudget);
  /// Whether an elimination of this attempt has passed its share.
  bool ranOut() const { return ranOut_; }

  /// Collective. Runs this rank's elimination of a level with the matrix `A`, as Communicator::agree does.
  /// The ranks share what the attempt has left by their entries. Throws OutOfBudget if one of them has
  /// stopped.
  void spendOn(const DistributedMatrix& A, const std::function<void(Meter&)>& eliminate);

  /// Collective. Adds the work of each rank.
  void charge(const Communicator& comm, double work) { spent_ += comm.sum(work); }

 private:
  double allowed_, spent_ = 0;
  double ceiling_ = 0;  // of spent_, in this attempt
  AtBudget atBudget_ = AtBudget::GoOn;
  bool ranOut_ = false;
};

}  // namespace iSchur::Details::Pbilum
