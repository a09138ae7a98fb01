#include "policy/Layout.hpp"

#include <cmath>
#include <numeric>

#include "decomposition/Partition.hpp"
#include "matrix/Sorted.hpp"
#include "policy/Pressure.hpp"
#include "policy/PressurePlace.hpp"
#include "policy/RowSurvey.hpp"
#include "policy/Structure.hpp"
#include "policy/Symmetry.hpp"
#include "transform/cells/CellSearch.hpp"

namespace iSchur::Details {
namespace {

using std::to_string;

/// So few rows are solved at once in any layout.
constexpr Global fewestRows = 200;

/// Wells are a few rows in a hundred, or a tenth in a small model. Groups that need more padding than this
/// are chance, as in a circuit.
constexpr double mostPadding = 1.15;

/// A rank may hold this many times the cells that its rows would make.
constexpr double tolerableLoad = 1.5;

/// Whether two rows of a cell reach beyond it and have no column in common, as those of two wells do.
bool joinsStrangers(const Kernels::BlockMatrix& A, Index cell) {
  const Index diagonal = A.find(cell, cell);
  if (diagonal < 0) return false;
  const int b = A.blockSize;
  const auto meet = [&](Index entry, int r, int s) {
    const Kernels::BlockRef block = A.block(cell, entry);
    for (int c = 0; c < b; ++c)
      if (block(r, c) != 0 && block(s, c) != 0) return true;
    return false;
  };
  const auto outside = [&](int r, int s) {
    int blocks = 0;
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
      blocks += static_cast<int>(entry != diagonal && meet(entry, r, s));
    return blocks;
  };
  for (int r = 0; r < b; ++r)
    for (int s = 0; s < r; ++s)
      if (!meet(diagonal, r, s) && outside(r, s) == 0 && outside(r, r) > 0 && outside(s, s) > 0) return true;
  return false;
}

/// What a look at the rows as they lie has found.
struct Doubt {
  enum { None, Cells, Pressures } about;
  std::string reason;
};

Doubt doubtRuns(const Recipe& recipe, const CellView& view) {
  const DistributedMatrix& A = *view.matrix();
  Global strangers = 0;
  for (Index cell = 0; cell < A.numCells() && !view.hasFullBlocks(); ++cell)
    strangers += static_cast<Global>(joinsStrangers(A.local(), cell));
  strangers = A.comm().sum(strangers);
  if (strangers > 0 && 10 * strangers < A.cells().globalSize())
    return {Doubt::Cells, "In " + to_string(strangers) + " runs of rows, two rows have no column in common"};
  if (recipe.isOpen("pressure index")) {
    const PressurePlaces places = surveyPressurePlaces(A, std::clamp(A.numCells() / 40, 16, 200));
    if (places.vary() && !surveyPressure(A, 200, recipe.given().weightSide).isTransposed)
      return {A.comm().any(!view.hasFullBlocks()) ? Doubt::Cells : Doubt::Pressures,
              "The pressure is not unknown " + to_string(places.usual) + " in " + percent(places.elsewhere) +
                  " of the cells"};
  }
  return {Doubt::None, "Each run of " + to_string(A.blockSize()) + " rows is a cell"};
}

Doubt doubtRows(const Recipe& recipe, const DistributedMatrix& A) {
  if (recipe.given().blockSize == 1) return {Doubt::None, "You have given the block size 1"};
  const RowSurvey rows = surveyRows(A);
  if (rows.isDiffusion()) return {Doubt::None, "The rows are those of one diffusion"};
  if (looksSymmetric(A)) return {Doubt::None, "The matrix is symmetric, unlike a reservoir's Jacobian"};
  return {Doubt::Cells, "No runs of rows are cells"};
}

Doubt doubtLayout(const Recipe& recipe, const CellView& view, const UserData& data) {
  const Options& options = recipe.options();
  const DistributedMatrix& A = *view.matrix();
  if (data.rowCells || data.rowKinds) return {Doubt::Cells, "You have stated the rows' cells or kinds"};
  if (options.regroup == Switch::Auto) {
    if (options.method == MethodKind::Pbilum || options.matching == Switch::On || options.isSymmetric() ||
        !actsOnPressure(options.coarse) || data.weights || !data.coarseVectors.empty() || data.filter)
      return {Doubt::None, "These settings take the rows as they lie"};
    if (A.cells().globalSize() * A.blockSize() < fewestRows) return {Doubt::None, "The matrix is tiny"};
  }
  Doubt doubt = A.blockSize() > 1 ? doubtRuns(recipe, view) : doubtRows(recipe, A);
  if (options.regroup == Switch::On && doubt.about == Doubt::None)
    doubt.about = A.blockSize() > 1 ? Doubt::Pressures : Doubt::Cells;
  return doubt;
}

void checkStatements(const DistributedMatrix& A, const UserData& data) {
  const auto check = [&](const char* key, const auto& stated) {
    if (stated && stated->size() != A.numRows())
      throw Error("iSchur: \"ischur: " + std::string(key) + "\" on rank " + to_string(A.comm().rank()) +
                  " has " + to_string(stated->size()) + " entries, but that rank has " +
                  to_string(A.numRows()) + " rows.");
  };
  check("row cells", data.rowCells);
  check("row kinds", data.rowKinds);
  if (data.partition && data.partition->size() != A.numRows()) checkPartition(A, *data.partition);
}

CellTable findCells(const MatrixPtr& scalar, int run, const Doubt& doubt, const UserData& data) {
  const bool searches = doubt.about == Doubt::Cells && !data.rowCells;
  std::vector<Member> members = searches ? findMembers(scalar) : std::vector<Member>(scalar->numRows());
  for (Index i = 0; i < scalar->numCells(); ++i) {
    const Global row = scalar->globalCell(i);
    if (!searches) members[i] = {data.rowCells ? (*data.rowCells)[i] : row / run, row, row};
    if (data.rowKinds) members[i].kind = (*data.rowKinds)[i];
  }
  return gatherCells(scalar->cells(), members, !searches);
}

/// Whether the cells lie so that ranks would wait for one, or mostly exchange.
bool isBadlySpread(const DistributedMatrix& cells, const DistributedMatrix& rows) {
  const double share = static_cast<double>(rows.numRows()) / static_cast<double>(rows.cells().globalSize());
  const bool overloaded =
      cells.numCells() > tolerableLoad * share * static_cast<double>(cells.cells().globalSize()) + 10;
  return cells.comm().any(overloaded) || cells.comm().sum(static_cast<Global>(cells.ghosts().size())) >
                                             0.8 * static_cast<double>(cells.cells().globalSize());
}

/// Incomplete factors are poor, and slow, where neighbours lie anywhere in the order.
bool isScrambled(const Kernels::Pattern& A) {
  double distance = 0;
  for (Index cell = 0; cell < A.numRows(); ++cell)
    for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
      if (A.column(entry) < A.numRows()) distance += std::abs(A.column(entry) - cell);
  return distance > 0.15 * A.numRows() * A.numEntries();
}

/// Breadth first from the far end of each connected piece, as Cuthill and McKee order them.
std::vector<Index> orderByDistance(const Kernels::Pattern& A) {
  std::vector<Index> order(A.numRows());
  std::iota(order.begin(), order.end(), 0);
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<char> seen(A.numRows(), 0);
    const std::vector<Index> starts(order.rbegin(), order.rend());
    order.clear();
    const auto visit = [&](Index cell) {
      if (cell < A.numRows() && std::exchange(seen[cell], 1) == 0) order.push_back(cell);
    };
    std::size_t next = 0;
    for (const Index start : starts)
      for (visit(start); next < order.size(); ++next)
        for (Index entry = A.begin(order[next]); entry < A.end(order[next]); ++entry) visit(A.column(entry));
  }
  return order;
}

}  // namespace

bool hasValues(const DistributedMatrix& A) {
  const Kernels::BlockMatrix& local = A.local();
  const std::size_t size = static_cast<std::size_t>(A.blockSize()) * A.blockSize();
  bool filled = true;
  for (const Index cell : Kernels::Scattered(A.numCells(), 64)) {
    const double *first = local.values.data() + local.begin(cell) * size,
                 *last = local.values.data() + local.end(cell) * size;
    const double sum =
        std::accumulate(first, last, 0.0, [](double s, double value) { return s + std::abs(value); });
    filled = filled && sum > 0 && std::isfinite(sum);
  }
  return !A.comm().any(!filled);
}

std::unique_ptr<Regrouping> chooseCells(Recipe& recipe, const CellView& view,
                                        const std::function<MatrixPtr()>& asStored, const UserData& data) {
  const Options& options = recipe.options();
  const auto decline = [&](const std::string& reason) {
    recipe.choose("regroup", Switch::Off, reason + ".");
    return nullptr;
  };
  if (options.regroup == Switch::Off && (data.rowCells || data.rowKinds))
    throw Error(
        "iSchur: \"ischur: row cells\" and \"ischur: row kinds\" need \"ischur: regroup\" to be \"auto\" or "
        "\"on\".");
  if (options.regroup == Switch::Off) return decline("");
  const Doubt doubt = doubtLayout(recipe, view, data);
  if (doubt.about == Doubt::None) return decline(doubt.reason);

  const MatrixPtr A = view.matrix();
  A->comm().agree([&] { checkStatements(*A, data); });
  const MatrixPtr stored = asStored();
  ScalarCopy scalar(stored);
  scalar.refresh();
  CellTable table = findCells(scalar.matrix(), A->blockSize(), doubt, data);
  const bool isOptional = options.regroup == Switch::Auto && !data.rowCells;
  const Global cells = A->comm().sum(Global{table.numCells()}), rows = scalar.matrix()->cells().globalSize();
  if (isOptional &&
      (table.size == 1 || static_cast<double>(cells * table.size) > mostPadding * static_cast<double>(rows)))
    return decline(doubt.reason + ", and the pattern shows no cells of several rows");

  const auto inCells = [&] { return Regrouping(scalar.matrix(), table).matrix(); };
  MatrixPtr B = inCells();
  if (!data.partition && isBadlySpread(*B, *scalar.matrix())) {
    choosePartitioner(recipe);
    table.move(A->comm(), cutWhole(*B, A->comm().size(), options));
    B = inCells();
  }
  alignPressures(table, *B, options.pressureIndex, data.rowKinds.has_value());
  if (isScrambled(B->local())) table.reorder(orderByDistance(B->local()));
  B.reset();
  if (isOptional && !isLikeReservoir(surveyPressure(*inCells(), 600)))
    return decline(doubt.reason + ", but no other cells have a pressure as a reservoir's do");
  recipe.choose("regroup", Switch::On,
                doubt.reason + ". The rows make " + to_string(cells) + " cells of " + to_string(table.size) +
                    ", with " + to_string(cells * table.size - rows) + " rows of padding.");
  return std::make_unique<Regrouping>(stored, table);
}

}  // namespace iSchur::Details
