#pragma once

#include <memory>
#include <string>
#include <vector>

#include "benchmark/Placement.hpp"
#include "cli/Source.hpp"
#include "parallel/Communicator.hpp"

namespace iSchur::Benchmark {

using Details::Communicator;
using Details::Distribution;
using Details::Global;

/// A rank's block rows, from which each peer assembles a matrix of its own kind. Columns are global cells,
/// numbered rank after rank, and ascend. Every diagonal block is stored.
struct BlockRows {
  Distribution cells;
  int blockSize = 1;
  std::vector<std::size_t> offsets{0};
  std::vector<Global> columns{};
  std::vector<double> values{};  ///< block after block, each by rows
  std::vector<bool> stored{};    ///< for each value, whether the matrix has it or it only fills a block

  int numCells() const { return cells.localSize(); }
  const double* block(std::size_t entry) const { return &values[entry * blockSize * blockSize]; }
};

/// The partitioned system that all solvers get. Everything but the accessors is collective.
class System {
 public:
  /// `pressureIndex` is -1 if it is to be found.
  /// `later` are the following Newton steps, which must have the pattern of the first.
  System(const Cli::Source& source, const Placement& placement, int pressureIndex,
         const std::vector<Cli::Source>& later = {});

  /// Scales each field's equations by a power of two, so that their terms are alike in size at the solution.
  /// Else a peer may meet the tolerance with a field unsolved.
  void evenOutFields();

  int laterSteps() const { return static_cast<int>(steps_.size()) - 1; }

  /// Puts the values and the right-hand side of a step, from 0, in the place of the present ones.
  void moveTo(int step);

  /// Defined in TpetraSystem.hpp, so that other files need no Tpetra.
  struct Assembled;
  const Assembled& assembled() const { return *assembled_; }

  const Communicator& comm() const { return comm_; }
  const std::string& name() const { return name_; }
  int blockSize() const { return blockSize_; }
  const std::vector<double>& rhs() const { return rhs_; }

  /// The field of each local row, if the source tells. Only a peer is told them.
  const std::vector<int>& kinds() const { return kinds_; }

  const BlockRows& blockRows() const { return *rows_; }

  /// The one given, or else the unknown that iSchur finds most like a pressure.
  int pressureIndex() const;

  /// |b - A x| / |b| by Tpetra's product, so that no solver judges itself.
  double residual(const std::vector<double>& x) const;

 private:
  Communicator comm_;
  std::string name_;
  int blockSize_ = 1;
  mutable int pressureIndex_;
  std::shared_ptr<const Assembled> assembled_;
  std::vector<double> rhs_;
  std::vector<int> kinds_;
  std::unique_ptr<BlockRows> rows_;
  std::vector<std::shared_ptr<const Assembled>> steps_;  // copies, if there are several
  int step_ = 0;
};

}  // namespace iSchur::Benchmark
