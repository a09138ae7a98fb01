// A System made of Dune's and OPM's objects.
#pragma once

#include <numeric>

#include "Circumstances.hpp"
#include "OpmVersions.hpp"
#include "System.hpp"

namespace iSchur::Details::Flow {

template <class Blocks>
auto* numbersOf(Blocks& vector) {
  return vector.size() > 0 ? &vector[0][0] : nullptr;
}

template <int B>
using WellOperator = Opm::LinearOperatorExtra<Vector<B>, Vector<B>>;

/// Flow's log is the one place where all its versions give the date and the names of the equations.
class LogListener final : public Opm::LogBackend {
 public:
  LogListener() : LogBackend(Opm::Log::MessageType::Info | Opm::Log::MessageType::Debug) {}

 protected:
  void addMessageUnconditionally(std::int64_t /*kind*/, const std::string& message) override {
    Circumstances::present().hear(message);
  }
};

/// The part that does not depend on the block size.
class DuneRanks : public System {
 public:
  /// `overlap` is null on one rank.
  explicit DuneRanks(const Overlap* overlap) : overlap_(overlap) {}

  MPI_Comm comm() const override { return overlap_ ? MPI_Comm(overlap_->communicator()) : MPI_COMM_SELF; }
  void copyToOverlap(std::vector<double>& numbers) const override {
    if (overlap_) overlap_->copyOwnerToAll(numbers, numbers);
  }
  void inform(const std::string& line) const override {
    if (isFirst()) Opm::OpmLog::info(line);
  }
  void warn(const std::string& line) const override {
    if (isFirst()) Opm::OpmLog::warning(line);
  }

 protected:
  std::vector<bool> findOwned(std::size_t numCells) const {
    std::vector<bool> isOwned(numCells, true);
    if (overlap_)
      for (const auto& index : overlap_->indexSet())
        isOwned[index.local()] = index.local().attribute() == Dune::OwnerOverlapCopyAttributeSet::owner;
    return isOwned;
  }

  using PressureMatrix = WellOperator<1>::PressureMatrix;

  /// Reads the wells off the pattern of the pressure matrix of Flow's CPR, where each has a row. Flow may
  /// communicate as it lists them, so all ranks start again if one has run out of room.
  WellCells readWells(std::size_t numCells, std::size_t numWells,
                      const std::function<void(PressureMatrix&)>& addPattern) const {
    const std::size_t size = numCells + numWells;
    const std::vector<bool> isOwned = findOwned(numCells);
    for (double spareRoom = 2;; spareRoom *= 4) {
      PressureMatrix pattern(size, size, 1, spareRoom, PressureMatrix::implicit);
      addPattern(pattern);
      int fits = 1;
      try {
        pattern.compress();
      } catch (const Dune::ImplicitModeCompressionBufferExhausted&) {
        fits = 0;
      }
      if ((overlap_ ? overlap_->communicator().min(fits) : fits) == 0) continue;
      WellCells wells(numWells);
      for (std::size_t row = numCells; row < size; ++row)
        for (auto entry = pattern[row].begin(); entry != pattern[row].end(); ++entry)
          if (entry.index() < numCells && isOwned[entry.index()])
            wells[row - numCells].push_back(static_cast<int>(entry.index()));
      return wells;
    }
  }

 private:
  bool isFirst() const { return !overlap_ || overlap_->communicator().rank() == 0; }

  const Overlap* overlap_;
};

/// What Flow has for its own matrix, and not for a pressure matrix of its CPR.
template <int B>
struct Physics {
  const WellOperator<B>* wells = nullptr;  ///< null if they are in the matrix
  std::function<Vector<B>()> weights;
};

template <int B>
class DuneSystem final : public DuneRanks {
 public:
  DuneSystem(const Matrix<B>& matrix, Physics<B> physics, const Overlap* overlap, std::size_t pressureIndex)
      : DuneRanks(overlap),
        matrix_(matrix),
        physics_(std::move(physics)),
        pressureIndex_(B > 1 ? static_cast<int>(pressureIndex) : 0),
        input_(physics_.wells ? matrix.N() : 0),
        output_(input_.size()) {}

  int pressureIndex() const override { return pressureIndex_; }

  BlockRows rows() const override {
    static_assert(sizeof(typename Matrix<B>::block_type) == sizeof(double) * B * B);
    BlockRows rows;
    rows.blockSize = B;
    rows.numColumns = static_cast<int>(matrix_.M());
    const std::vector<bool> isOwned = findOwned(matrix_.N());
    std::vector<int> places(matrix_.N()), cellAt(places.size());
    std::iota(places.begin(), places.end(), 0);
    const auto overlap =
        std::stable_partition(places.begin(), places.end(), [&](int place) { return isOwned[place]; });
    for (std::size_t cell = 0; cell < places.size(); ++cell) cellAt[places[cell]] = static_cast<int>(cell);
    rows.isInOnePiece = true;
    for (auto place = places.begin(); place != overlap; ++place) {
      const double* values =
          rows.values.emplace_back(reinterpret_cast<const double*>(matrix_[*place].getptr()));
      rows.isInOnePiece = rows.isInOnePiece && values == rows.values.front() + rows.columns.size() * B * B;
      for (std::size_t k = 0; k < matrix_[*place].size(); ++k)
        rows.columns.push_back(cellAt[matrix_[*place].getindexptr()[k]]);
      rows.offsets.push_back(rows.columns.size());
    }
    if (!std::is_sorted(places.begin(), places.end())) rows.places = std::move(places);
    return rows;
  }

  bool keepsWellsApart() const override { return physics_.wells != nullptr; }
  WellCells scheduledWells() const override {
    return readWells(matrix_.N(), physics_.wells->getNumberOfExtraEquations(), [&](PressureMatrix& pattern) {
      physics_.wells->addWellPressureEquationsStruct(pattern);
    });
  }

  double* input() override { return numbersOf(input_); }
  double* output() override { return numbersOf(output_); }
  void addWells() override { physics_.wells->apply(input_, output_); }

  bool hasWeights() const override { return physics_.weights != nullptr; }
  bool weighsSafely() const override { return weighsSafelyUpTo >= B; }
  std::vector<double> trueImpesWeights() const override {
    const Vector<B> weights = physics_.weights();
    return {numbersOf(weights), numbersOf(weights) + weights.dim()};
  }

 private:
  const Matrix<B>& matrix_;
  Physics<B> physics_;
  int pressureIndex_;
  Vector<B> input_, output_;
};

}  // namespace iSchur::Details::Flow
