// What the elimination of a row does, whatever its values. Most rows of a grid do the same as some others, so
// plans that recur are kept, and replayed in place of searching the rows of U.
#pragma once

#include <unordered_map>

#include "kernels/FillPattern.hpp"

namespace iSchur::Kernels {

/// The blocks of a row have consecutive *places*, from firstBlock on.
struct RowPlan {
  /// This place collects what is dropped, so that an update needs no branch.
  static constexpr Index dropped = 0, firstBlock = 1;

  /// The place `target` loses the row's block number `left` times block number `right` in that cell's row of
  /// U.
  struct Update {
    Index left, right, target;
    bool operator==(const Update& other) const {
      return left == other.left && right == other.right && target == other.target;
    }
  };

  std::vector<Index> places;  ///< for each block of A
  std::vector<Update> updates;
  std::vector<Update> strays;  ///< under compensation, the first update of each place from `end` on
  Index diagonal = dropped, end = firstBlock;
  bool hasGaps = true;    ///< some places get no block of A
  bool isSimple = false;  ///< only the pivot changes, and A has just the row's blocks, in their order
  bool isWhole = true;    ///< or else RowPlanner::goOn() has further updates

  std::size_t bytes() const { return sizeof *this + bytesOf(places, updates, strays); }
  bool operator==(const RowPlan& other) const {
    return diagonal == other.diagonal && end == other.end && places == other.places &&
           updates == other.updates;
  }
};

/// Where a plan sends the fill that has no place in the pattern.
enum class Spill { Nowhere, Together, Apart };

/// The plans that recur in each subdomain.
struct KeptPlans {
  KeptPlans(const Subdomains& subdomains, Spill spillIn);
  std::size_t bytes() const;

  Spill spill;
  Array<std::uint8_t> numberOf;  ///< for each pivot row, its plan in its subdomain counted from 1, or 0
  std::vector<std::vector<RowPlan>> plans;
  std::vector<char> isSurveyed;  ///< for each subdomain, whether all its rows have been looked at
};

/// Gives one thread the plans of its subdomains' rows. Each lasts until the next is asked for.
class RowPlanner {
 public:
  /// `pivotRowOf` has an entry for each interior cell.
  RowPlanner(const SplitMatrix& A, const FillPattern& pattern, const Index* pivotRowOf, KeptPlans& kept)
      : A_(A), pattern_(pattern), pivotRowOf_(pivotRowOf), kept_(kept) {}

  /// Pivot rows are then asked for in their order.
  void enter(Index subdomain);

  /// planPivotRow() by way of the kept plans.
  const RowPlan& recall(Index i) {
    if (const int number = kept_.numberOf.data()[i]; number > 0) return (*plans_)[number - 1];
    return surveys_ ? survey(i) : planPivotRow(i);
  }

  const RowPlan& planPivotRow(Index i);
  const RowPlan& planBorderRow(Index slot);

  /// Replaces the updates of the last plan, which is not whole, by the next ones.
  void goOn();

 private:
  const RowPlan& survey(Index i);
  bool repeatsTheLastRow(Index i) const;
  void plan(const Pattern& left, const Pattern& right, Index row, Index cell, bool isPivot);

  const SplitMatrix& A_;
  const FillPattern& pattern_;
  const Index* pivotRowOf_;
  KeptPlans& kept_;

  std::vector<RowPlan>* plans_ = nullptr;
  bool surveys_ = false;
  Index firstRow_ = 0, misses_ = 0;
  std::size_t room_ = 0;
  struct Sighting {
    int count = 0, number = 0;
  };
  std::unordered_map<std::uint64_t, Sighting> sightings_;  // by a plan's hash

  RowPlan plan_;
  LargeVector<Index> placeOf_;  // for each cell
  std::vector<Index> cells_;    // for each place from firstBlock on
  std::vector<RowPlan::Update> candidates_;
  Index numLeft_ = 0, nextLeft_ = 0;
};

}  // namespace iSchur::Kernels
