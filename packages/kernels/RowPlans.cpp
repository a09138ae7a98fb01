#include "kernels/RowPlans.hpp"

#include <utility>

namespace iSchur::Kernels {
namespace {

/// A plan ends after about this many updates, so that it stays in the cache.
constexpr std::size_t mostUpdates = 1024;

/// A plan is kept once it has come up so often.
constexpr int recurring = 3;

/// The kept plans of a subdomain take at most this much for each block of its U.
constexpr std::size_t bytesForBlock = 2;

/// The survey of a subdomain ends once the rows without a kept plan outnumber the others by this many.
constexpr Index patience = 1024;

std::uint64_t hashOf(const RowPlan& plan) {
  std::uint64_t hash = plan.diagonal;
  for (const Index place : plan.places) hash = 33 * hash + place;
  for (const auto& [left, right, target] : plan.updates)
    hash = 33 * hash + (left << 16 ^ right << 8 ^ target);
  return hash;
}

}  // namespace

KeptPlans::KeptPlans(const Subdomains& subdomains, Spill spillIn)
    : spill(spillIn),
      numberOf(filled<std::uint8_t>("iSchur::plans::numbers", subdomains.interiors.numEntries(), 0)),
      plans(subdomains.size()),
      isSurveyed(subdomains.size(), 0) {}

std::size_t KeptPlans::bytes() const {
  std::size_t sum = bytesOf(numberOf);
  for (const std::vector<RowPlan>& ofOne : plans)
    for (const RowPlan& plan : ofOne) sum += plan.bytes();
  return sum;
}

void RowPlanner::enter(Index subdomain) {
  plans_ = &kept_.plans[subdomain];
  firstRow_ = pattern_.subdomains.interiors.begin(subdomain);
  surveys_ = std::exchange(kept_.isSurveyed[subdomain], 1) == 0;
  misses_ = 0;
  const Index end = pattern_.subdomains.interiors.end(subdomain);
  room_ = bytesForBlock * (pattern_.upper.begin(end) - pattern_.upper.begin(firstRow_));
  sightings_.clear();
}

bool RowPlanner::repeatsTheLastRow(Index i) const {
  const char* isMovedOn = pattern_.isMovedOn.data();
  const Index* left = pattern_.lower.columns.data();
  return isMovedOn[i] != 0 && std::all_of(left + pattern_.lower.begin(i), left + pattern_.lower.end(i),
                                          [&](Index cell) { return isMovedOn[pivotRowOf_[cell]] != 0; });
}

const RowPlan& RowPlanner::survey(Index i) {
  std::uint8_t* const number = kept_.numberOf.data() + i;
  if (repeatsTheLastRow(i) && number[-1] > 0) return (*plans_)[(*number = number[-1]) - 1];
  if (planPivotRow(i).isWhole) {
    Sighting& seen = sightings_[hashOf(plan_)];
    if (++seen.count == recurring && plans_->size() < UINT8_MAX && plan_.bytes() <= room_) {
      room_ -= plan_.bytes();
      plans_->push_back(plan_);
      seen.number = static_cast<int>(plans_->size());
    }
    if (seen.number > 0 && (*plans_)[seen.number - 1] == plan_) *number = seen.number;
  }
  misses_ += static_cast<Index>(*number == 0);
  surveys_ = misses_ < i - firstRow_ - misses_ + patience;
  return plan_;
}

const RowPlan& RowPlanner::planPivotRow(Index i) {
  plan(pattern_.lower, pattern_.upper, i, pattern_.subdomains.interiors.column(i), true);
  Index next = RowPlan::firstBlock;
  plan_.isSimple =
      plan_.isWhole &&
      std::all_of(plan_.updates.begin(), plan_.updates.end(),
                  [&](const RowPlan::Update& update) { return update.target == plan_.diagonal; }) &&
      std::all_of(plan_.places.begin(), plan_.places.end(), [&](Index place) { return place == next++; }) &&
      next == plan_.end;
  return plan_;
}

const RowPlan& RowPlanner::planBorderRow(Index slot) {
  plan(pattern_.border, pattern_.corner, slot, pattern_.subdomains.interfaces.column(slot), false);
  plan_.isSimple = false;
  return plan_;
}

// A corner sums only the products, so a border row takes just the blocks of A that lie to the left.
void RowPlanner::plan(const Pattern& left, const Pattern& right, Index row, Index cell, bool isPivot) {
  if (placeOf_.empty()) placeOf_.assign(A_.nowhere() + 1, RowPlan::dropped);
  Index* const placeOf = placeOf_.data();
  for (const Index earlier : cells_) placeOf[earlier] = RowPlan::dropped;
  numLeft_ = left.end(row) - left.begin(row);
  cells_.resize(numLeft_ + static_cast<Index>(isPivot) + right.end(row) - right.begin(row));
  plan_.end = RowPlan::firstBlock;
  const auto place = [&, cells = cells_.data()](Index column) {
    cells[plan_.end - RowPlan::firstBlock] = column;
    placeOf[column] = plan_.end++;
  };
  std::for_each(left.columns.data() + left.begin(row), left.columns.data() + left.end(row), place);
  if (isPivot) place(cell);
  std::for_each(right.columns.data() + right.begin(row), right.columns.data() + right.end(row), place);
  plan_.diagonal = placeOf[cell];

  plan_.places.clear();
  A_.forEachBlock(cell, 1,
                  [&, taken = isPivot ? plan_.end : RowPlan::firstBlock + numLeft_](Index column, BlockRef) {
                    plan_.places.push_back(placeOf[column] < taken ? placeOf[column] : RowPlan::dropped);
                  });
  plan_.hasGaps = std::count_if(plan_.places.begin(), plan_.places.end(), [](Index at) {
                    return at != RowPlan::dropped;
                  }) < plan_.end - RowPlan::firstBlock;
  plan_.strays.clear();
  nextLeft_ = 0;
  goOn();
}

// Which blocks of U are kept follows no rule that a processor could foresee, so they are listed without a
// branch.
void RowPlanner::goOn() {
  const Pattern& upper = pattern_.upper;
  Index* const placeOf = placeOf_.data();
  const Index lowest = kept_.spill == Spill::Nowhere ? RowPlan::firstBlock : RowPlan::dropped;
  std::size_t count = 0;
  Index left = nextLeft_;
  for (; left < numLeft_ && count < mostUpdates; ++left) {
    const Index k = pivotRowOf_[cells_[left]], length = upper.end(k) - upper.begin(k);
    const Index* columns = upper.columns.data() + upper.begin(k);
    for (Index right = 0; right < length && kept_.spill == Spill::Apart; ++right) {
      if (placeOf[columns[right]] != RowPlan::dropped) continue;
      placeOf[columns[right]] = RowPlan::firstBlock + static_cast<Index>(cells_.size());
      cells_.push_back(columns[right]);
      plan_.strays.push_back({left, right, placeOf[columns[right]]});
    }
    if (candidates_.size() < count + length) candidates_.resize(mostUpdates + length);
    RowPlan::Update* const updates = candidates_.data();
    for (Index right = 0; right < length; ++right) {
      const Index target = placeOf[columns[right]];
      updates[count] = {left, right, target};
      count += static_cast<std::size_t>(target >= lowest);
    }
  }
  plan_.updates.assign(candidates_.data(), candidates_.data() + count);
  plan_.isWhole = (nextLeft_ = left) == numLeft_;
}

}  // namespace iSchur::Kernels
