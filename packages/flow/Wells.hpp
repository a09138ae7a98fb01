#pragma once

#include "flow/System.hpp"
#include "parallel/Communicator.hpp"
#include "saving/Origin.hpp"

namespace iSchur::Details::Flow {

/// A + W as one matrix, for M to be built on. Flow gives W only as a product, so it is found by probing.
///
/// W couples only the cells of one well, so one product gives a column of every well. A long well is cut into
/// runs of consecutive cells, which are probed as one. The sum of a run's columns goes to one cell of the
/// run, by turns. That keeps the row sums, and bounds both the probes and the blocks that a row gains.
class MatrixWithWells {
 public:
  /// Collective. `A` must outlive this.
  MatrixWithWells(const BlockRows& A, System& system, Communicator comm);

  /// Collective. Takes the present values of A and W. Returns whether the pattern had to grow.
  bool update(System& system);

  const BlockRows& rows() const { return sum_; }
  const WellCells& wells() const { return wells_; }

  /// Collective. Turns y = rows() x into (A + W) x, at a cost that goes with the perforated cells.
  void makeExact(System& system, const double* x, double* y) const;

 private:
  /// A perforated cell.
  struct Member {
    int cell;
    int run;     ///< the probe that sets it
    bool alone;  ///< in its run, as are all cells of its well
  };

  void findPattern(const WellCells& wells);
  void mergePatterns();
  std::vector<int> findStrayCells(System& system) const;
  void probe(System& system, int run, int unknown);

  const BlockRows& A_;
  Communicator comm_;
  int pressure_;
  WellCells wells_;
  int numRuns_ = 0;                   // the same on all ranks, since they may share a well
  std::vector<Member> members_;       // by ascending cell
  std::vector<std::size_t> targets_;  // for each member and run, a block of `values_`
  std::vector<std::size_t> copies_;   // the same for each block of A in the members' rows
  std::vector<int> targetCells_;
  std::vector<double> probed_;  // what has been added at each target
  BlockRows sum_;
  std::vector<double> values_;  // of the members' rows; the others are read in A
};

/// Collective. The entries of what add(x, y) adds to y, which couple only the cells of one well. It takes a
/// product for each unknown of the longest.
std::vector<Origin::Term> probeExactly(const Communicator& comm, const BlockRows& A,
                                       const WellCells& scheduled,
                                       const std::function<void(const double*, double*)>& add);

/// Collective. y += W x, without knowing the perforated cells.
void addWellsEverywhere(System& system, const BlockRows& A, const double* x, double* y);

}  // namespace iSchur::Details::Flow
