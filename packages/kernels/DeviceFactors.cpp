#include "kernels/DeviceFactors.hpp"

#include <numeric>

#include "device/Catalogue.hpp"

namespace iSchur::Kernels {
namespace {

/// The columns of a pattern for which holds(column), each once.
template <class Holds>
std::vector<Index> usedColumns(const Pattern& pattern, Index columns, const Holds& holds) {
  std::vector<char> isUsed(columns, 0);
  for (Index entry = 0; entry < pattern.numEntries(); ++entry) isUsed[pattern.column(entry)] = 1;
  return itemsWhere("iSchur::factors::columns", columns,
                    [&](Index column) { return isUsed[column] != 0 && holds(column); });
}

/// Uploads blocks that lie by columns, by rows. They fall into `rows` groups that end at endOf(group), and
/// are multiplied by factorOf(group).
template <class Factor>
void uploadBlocks(const Array<double>& blocks, std::size_t b, const Buffer<double>& target, Index rows,
                  const std::function<Index(Index)>& endOf, const Factor& factorOf) {
  LargeVector<double> values(target.size());
  for (std::size_t row = 0, block = 0; row < static_cast<std::size_t>(rows); ++row)
    for (; block < static_cast<std::size_t>(endOf(row)); ++block)
      for (std::size_t k = 0; k < b * b; ++k)
        values[block * b * b + k] = factorOf(row) * blocks[block * b * b + k % b * b + k / b];
  target.take(values.data());
}

}  // namespace

Portable::RowsInWork DeviceFactors::Rows::view() const {
  return {cells.read(),         left->offsets(),     left->columns(),   right->offsets(),
          sortedColumns.read(), sortedPlaces.read(), workOffsets.read()};
}

DeviceFactors::DeviceFactors(Device& device, const FillPattern& pattern, const SplitMatrix& A)
    : device_(device),
      b_(A.own.blockSize),
      numOwn_(A.own.numRows()),
      numCells_(A.nowhere()),
      solved_("iSchur::factors::solved", std::size_t{1} * numOwn_ * b_) {
  const Schedule schedule(pattern, numOwn_, std::max(Portable::teamSize / b_, 1));
  const LargeVector<Index> positions = positionsOf(pattern.subdomains.interiors, numOwn_);
  const auto place = [&](const auto& values) { return Buffer<Index>::of(&device, values); };
  teamsOfStage_ = schedule.teamsOfStage;
  stepsOfTeam_ = place(schedule.stepsOfTeam);
  rowsOfStep_ = place(schedule.rowsOfStep);
  order_ = place(schedule.rows);
  positions_ = place(positions);
  ghostCells_ = place(A.ghostCells);
  troubles_ = {&device, "", Portable::Troubles};
  beyondInteriors_ = place(usedColumns(pattern.upper, numCells_,
                                       [&](Index cell) { return cell >= numOwn_ || positions[cell] < 0; }));
  besideSlots_ = place(usedColumns(pattern.border, numOwn_, [](Index) { return true; }));
  interiors_ = placeRows(pattern.subdomains.interiors, pattern.lower, pattern.upper, &schedule);
  slots_ = placeRows(pattern.subdomains.interfaces, pattern.border, pattern.corner, nullptr);
  foreign_ = {&device, A.foreign, numCells_ + 1, b_};
  border_ = {slots_.left, b_};

  const std::size_t block = std::size_t{1} * b_ * b_, rows = interiors_.cells.size();
  pivots_ = {&device, "", rows * block};
  work_ = {&device, "", workBlocks_ * block};
  scratch_ = {&device, "", rows * Portable::Inversion<0>::room(b_)};
}

// The rows of each stage use the work space anew. Those without a schedule, the slots', have no pivot.
DeviceFactors::Rows DeviceFactors::placeRows(const Pattern& cells, const Pattern& left, const Pattern& right,
                                             const Schedule* schedule) {
  const Index rows = cells.numEntries();
  if (std::size_t{1} * rows + left.numEntries() + right.numEntries() > INT32_MAX)
    throw std::length_error("the factors would pass 2^31 blocks. Use more ranks.");
  LargeVector<Index> columns, places, workOffsets(rows);
  std::vector<std::pair<Index, Index>> row;
  for (Index i = 0; i < rows; ++i) {
    row.clear();
    const auto add = [&](Index column) { row.emplace_back(column, static_cast<Index>(row.size())); };
    std::for_each(left.columns.data() + left.begin(i), left.columns.data() + left.end(i), add);
    add(schedule != nullptr ? cells.column(i) : -1);
    std::for_each(right.columns.data() + right.begin(i), right.columns.data() + right.end(i), add);
    std::sort(row.begin(), row.end());
    for (const auto& [column, place] : row) columns.push_back(column), places.push_back(place);
  }
  for (Index stage = 0; stage < (schedule != nullptr ? schedule->numStages() : 1); ++stage) {
    Index used = 0;
    for (Index k = schedule != nullptr ? schedule->firstRow(stage) : 0;
         k < (schedule != nullptr ? schedule->firstRow(stage + 1) : rows); ++k) {
      const Index i = schedule != nullptr ? schedule->rows[k] : k;
      workOffsets[i] =
          std::exchange(used, used + left.end(i) - left.begin(i) + 1 + right.end(i) - right.begin(i));
    }
    workBlocks_ = std::max<std::size_t>(workBlocks_, used);
  }
  const auto place = [&](const auto& values) { return Buffer<Index>::of(&device_, values); };
  return {place(cells.columns),
          place(columns),
          place(places),
          place(workOffsets),
          std::make_shared<PlacedPattern>(&device_, left, numOwn_),
          std::make_shared<PlacedPattern>(&device_, right, numCells_)};
}

template <class T>
const DeviceFactors::Triangles<T>& DeviceFactors::storeAs() {
  const auto* present = std::get_if<Triangles<T>>(&triangles_);
  if (present != nullptr && present->lower.pattern) return *present;
  triangles_ = {};
  return triangles_.emplace<Triangles<T>>(Triangles<T>{{interiors_.left, b_}, {interiors_.right, b_}});
}

Portable::Stage DeviceFactors::stage(Index number, bool isReversed) const {
  const Index s = isReversed ? static_cast<Index>(teamsOfStage_.size()) - 2 - number : number;
  return {stepsOfTeam_.read(),
          rowsOfStep_.read(),
          order_.read(),
          teamsOfStage_[s],
          teamsOfStage_[s + 1] - teamsOfStage_[s],
          isReversed};
}

template <class T>
std::array<Index, Portable::Troubles> DeviceFactors::eliminate(const Portable::SplitMatrix& A,
                                                               double floatLimit, const Dropping& dropping,
                                                               Out corner) {
  const auto& [lower, upper] = storeAs<T>();
  std::array<Index, Portable::Troubles> troubles{};
  if (!std::exchange(areFlagsClear_, true)) troubles_.take(troubles.data());
  Portable::RowElimination<T> rows{A,
                                   interiors_.view(),
                                   upper.view(),
                                   positions_.read(),
                                   work_.write(),
                                   dropping.relaxation,
                                   dropping.compensates,
                                   units_.read(),
                                   troubles_.write()};
  for (Index s = 0; s + 1 < static_cast<Index>(teamsOfStage_.size()); ++s)
    launch(device_,
           Portable::FactorInteriors<T>{stage(s, false), rows, lower.values.write(), upper.values.write(),
                                        pivots_.write(), scratch_.write(), floatLimit});
  rows.rows = slots_.view();
  rows.relaxation = 0;
  launch(device_, Portable::FactorBorders<T>{rows, static_cast<Index>(slots_.cells.size()),
                                             border_.values.write(), corner.write()});
  troubles_.give(troubles.data());
  areFlagsClear_ = troubles == decltype(troubles){};
  return troubles;
}

bool DeviceFactors::factor(const PlacedMatrix<double>& own, const SplitMatrix& A, Storage storage,
                           const Dropping& dropping, Out corner) {
  foreign_.values.take(A.foreign.values.data());
  const Portable::SplitMatrix split{own.view(), foreign_.view(), ghostCells_.read()};
  if (dropping.compensates && b_ > 1) {
    if (units_.size() == 0) units_ = {&device_, "", std::size_t{1} * numCells_ * b_};
    launch(device_, Portable::FindUnits{split, units_.write()});
  }
  const bool isDone =
      storage != Storage::Double &&
      eliminate<float>(split, storage == Storage::SingleIfAccurate ? Portable::floatCondition : HUGE_VAL,
                       dropping, corner) == std::array<Index, Portable::Troubles>{};
  return isDone || eliminate<double>(split, HUGE_VAL, dropping, corner)[Portable::NeedsHost] == 0;
}

void DeviceFactors::take(const Factors& factors) {
  const FactorValues<double>& values = factors.doubles();
  const Subdomains& subdomains = factors.pattern().subdomains;
  const auto& [lower, upper] = storeAs<double>();
  const auto whole = [&](const Array<double>& blocks, const PlacedMatrix<double>& target) {
    uploadBlocks(
        blocks, b_, target.values, 1, [&](Index) { return target.pattern->host().numEntries(); },
        [](Index) { return 1.0; });
  };
  whole(values.lower, lower);
  whole(values.upper, upper);
  uploadBlocks(
      values.inversePivots, b_, pivots_, subdomains.size(),
      [&](Index s) { return subdomains.interiors.end(s); }, [&](Index s) { return values.scales[s]; });
  uploadBlocks(
      values.border, b_, border_.values, subdomains.size(),
      [&](Index s) { return factors.pattern().border.begin(subdomains.interfaces.end(s)); },
      [&](Index s) { return 1 / values.scales[s]; });
}

void DeviceFactors::sweep(bool isUpper, bool transposed, Out z, Out foreign, In r) const {
  const auto run = [&](const auto& triangles) {
    auto triangle = (isUpper ? triangles.upper : triangles.lower).as(transposed);
    triangle.cells = interiors_.cells.read();
    using T = decltype(triangle.A.values[0]);
    for (Index s = 0; s + 1 < static_cast<Index>(teamsOfStage_.size()); ++s)
      launch(device_, Portable::Sweep<T>{stage(s, isUpper != transposed),
                                         triangle,
                                         {z.write(), foreign.write(), numOwn_},
                                         r ? pivots_.read() : Portable::Read<double>(),
                                         r.read()});
  };
  std::visit(run, triangles_);
}

void DeviceFactors::forward(In r, Out z, Out slots) const {
  sweep(false, false, z, {}, r);
  launch(device_, border_.product(z, slots));
}

void DeviceFactors::backward(Out z, Out foreign) const { sweep(true, false, z, foreign, {}); }

template <class T>
void DeviceFactors::subtractTransposed(const PlacedMatrix<T>& matrix, const Buffer<Index>& columns,
                                       Portable::Read<Index> cells, In x, Out z, Out foreign) const {
  Portable::Multiply<T> product = matrix.transposeProduct(x, z, foreign, numOwn_);
  product.op.cells = cells;
  product.only = columns.read();
  product.numRows = static_cast<Index>(columns.size());
  product.base = {z.read(), foreign.read(), numOwn_};
  product.factor = -1;
  launch(device_, product);
}

void DeviceFactors::backwardTranspose(Out z, Out foreign) const {
  sweep(true, true, z, {}, {});
  std::visit(
      [&](const auto& triangles) {
        subtractTransposed(triangles.upper, beyondInteriors_, interiors_.cells.read(), z, z, foreign);
      },
      triangles_);
}

void DeviceFactors::forwardTranspose(Out z, In slots) const {
  subtractTransposed(border_, besideSlots_, {}, slots, z, {});
  sweep(false, true, z, {}, {});
  copy(solved_.size(), z, solved_.beside(z));
  launch(device_,
         Portable::TransposedPivots{interiors_.cells.read(), interiors_.cells.size(), std::size_t{1} * b_,
                                    pivots_.read(), solved_.beside(z).read(), z.write()});
}

std::size_t DeviceFactors::bytes() const {
  return bytesOf(stepsOfTeam_, rowsOfStep_, order_, positions_, ghostCells_, beyondInteriors_, besideSlots_,
                 pivots_, work_, scratch_, units_, solved_) +
         interiors_.bytes() + slots_.bytes() + slots_.right->bytes() + foreign_.bytes() + border_.bytes() +
         std::visit([](const auto& triangles) { return triangles.lower.bytes() + triangles.upper.bytes(); },
                    triangles_);
}

}  // namespace iSchur::Kernels
