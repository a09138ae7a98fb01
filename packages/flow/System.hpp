// What the plug-in needs of the simulator, without any of its types.
#pragma once

#include <mpi.h>

#include <cstddef>
#include <string>
#include <tuple>
#include <vector>

namespace iSchur::Details::Flow {

/// The block rows of the cells that this rank owns. Those are the first columns, and the overlap follows.
struct BlockRows {
  int blockSize = 1;
  int numColumns = 0;
  std::vector<std::size_t> offsets{0};
  std::vector<int> columns;
  std::vector<const double*> values;  ///< of each row: block after block, each by rows
  bool isInOnePiece = false;          ///< the rows follow each other in memory
  std::vector<int> places;  ///< where Flow has each cell; empty if in this order, as for its own matrix

  int placeOf(int cell) const { return places.empty() ? cell : places[cell]; }
  int numCells() const { return static_cast<int>(offsets.size()) - 1; }
  bool operator==(const BlockRows& other) const {
    return std::tie(numColumns, offsets, columns, values, places) ==
           std::tie(other.numColumns, other.offsets, other.columns, other.values, other.places);
  }
};

/// For each well, the local cells that it perforates.
using WellCells = std::vector<std::vector<int>>;

/// Flow's operator A + W. W = -C D^-1 B is what the elimination of the wells' unknowns leaves; it is zero
/// where Flow has added it to A. A vector has a block for each column of A.
class System {
 public:
  virtual ~System() = default;

  virtual MPI_Comm comm() const = 0;
  virtual int pressureIndex() const = 0;

  /// A. Flow keeps its pattern, and the place of its values, until it makes its solver anew.
  virtual BlockRows rows() const = 0;

  /// Collective. Gives each overlap cell its owner's number.
  virtual void copyToOverlap(std::vector<double>& numberAtPlace) const = 0;

  /// Whether there is a W. It is the same on all ranks, also on one without wells.
  virtual bool keepsWellsApart() const = 0;

  /// Collective. The wells that the schedule has at its end, as far as it is known: an action may add to
  /// them.
  virtual WellCells scheduledWells() const = 0;

  /// Two work vectors, and output += W input. That is collective for the ranks that share a well.
  virtual double* input() = 0;
  virtual double* output() = 0;
  virtual void addWells() = 0;

  /// Collective. Flow's true-IMPES weights, as a vector, if it has any for this matrix.
  virtual bool hasWeights() const = 0;
  virtual std::vector<double> trueImpesWeights() const = 0;
  /// False if asking for them ends the process where a storage block is singular.
  virtual bool weighsSafely() const = 0;

  /// Write to Flow's screen and PRT file, from the first rank.
  virtual void inform(const std::string& line) const = 0;
  virtual void warn(const std::string& line) const = 0;
};

}  // namespace iSchur::Details::Flow
