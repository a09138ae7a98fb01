#pragma once

#include "flow/System.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Details::Flow {

/// Flow's true-IMPES weights where it has them, and quasi-IMPES weights in the other cells.
///
/// Flow takes them from the inverse of a cell's storage block. Where nothing is compressible, that block does
/// not depend on the pressure and has no inverse. Both kinds have a largest entry of 1, so they may be mixed.
class Weights {
 public:
  /// `areDemanded` if the user has asked for Flow's weights, and is to be warned where there are none.
  Weights(Communicator comm, bool areDemanded) : comm_(std::move(comm)), areDemanded_(areDemanded) {}

  /// Collective. Those of the owned cells of `A`, the matrix that M is built on.
  const std::vector<double>& find(const System& system, const BlockRows& A);

  /// Flow's weights take a sixth of a setup and change slowly, so they serve several, unless one fails.
  void noteSetup() { setupsLeft_ -= setupsLeft_ > 0; }
  void expire() { setupsLeft_ = 0; }

 private:
  void fetch(const System& system, const BlockRows& A);
  void fillGaps(const BlockRows& A, int pressure);
  void tellOfGaps(const System& system, const BlockRows& A);

  Communicator comm_;
  bool areDemanded_;
  bool hasTold_ = false;
  int setupsLeft_ = 0;
  std::vector<double> values_;
  std::vector<int> gaps_;  // the cells for which Flow has none
};

}  // namespace iSchur::Details::Flow
