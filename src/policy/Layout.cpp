#include "policy/Layout.hpp"

#include <cmath>

#include "decomposition/Partition.hpp"
#include "kernels/Scattered.hpp"
#include "policy/MethodChoice.hpp"
#include "policy/Pressure.hpp"
#include "policy/PressurePlace.hpp"
#include "policy/RowSurvey.hpp"
#include "policy/Structure.hpp"
#include "policy/WellSearch.hpp"
#include "transform/cells/CellSearch.hpp"
#include "transform/cells/Signs.hpp"

namespace iSchur::Details {
namespace {

using Kernels::glance, Kernels::sample;

/// A matrix of fewer rows is solved at once, however they lie.
constexpr int tiny = 500;

/// If this share of the runs holds rows that are strangers, that is the matrix's way and no slip in the
/// order.
constexpr double mostStrangers = 0.5;

/// With this share of multipliers, a matrix is no reservoir's with some wells.
constexpr double multiplierRows = 0.02;

/// Wells are a few rows in a hundred, or a tenth in a small model. Groups that need more padding than this
/// are chance, as in a circuit.
constexpr double mostPadding = 1.15;

/// A rank with this many times its share of the cells keeps the others waiting for longer than a move takes.
constexpr double overloaded = 1.5;

/// With more ghosts than this for each cell, the ranks hold no regions of the grid.
constexpr double mostGhosts = 0.8;

/// In a random order, which makes incomplete factors poor and slow, neighbours lie a third of the cells
/// apart. On a grid it is far less than this.
constexpr double scrambled = 0.15;

/// A field may list its cells and then its faces, so there it counts how far the neighbours of consecutive
/// rows lie apart.
constexpr double jumbled = 0.05;

using std::to_string;

/// What a look at the rows as they lie has found.
struct Doubt {
  enum { None, Cells, Pressures } about;
  std::string reason;
};

/// In a reservoir's Jacobian only one equation's couplings to the pressures may be, which are under half.
bool isMostlySymmetric(const DistributedMatrix& A) { return A.comm().sum(symmetricLead(A.local())) > 0; }

Doubt doubtRuns(const Recipe& recipe, const CellView& view, double cells) {
  const DistributedMatrix& A = *view.matrix();
  const double strangers = A.comm().sum(view.hasFullBlocks() ? 0 : countStrangers(A.local()));
  if (strangers > 0 && strangers < mostStrangers * cells && !isMostlySymmetric(A))
    return {Doubt::Cells, "In " + figure(strangers) + " runs of rows, two rows have no column in common"};
  if (recipe.isOpen(&Options::pressureIndex)) {
    const PressurePlaces places = surveyPressurePlaces(A);
    if (places.elsewhere > 0 && !surveyPressure(A, sample, recipe.given().weightSide).isTransposed)
      return {A.comm().any(!view.hasFullBlocks()) ? Doubt::Cells : Doubt::Pressures,
              "The pressure is not unknown " + to_string(places.usual) + " in " + percent(places.elsewhere) +
                  " of the cells"};
  }
  return {Doubt::None, "Each run of " + to_string(A.blockSize()) + " rows is a cell"};
}

Doubt doubtRows(const Recipe& recipe, const DistributedMatrix& A) {
  if (recipe.given().blockSize == 1) return {Doubt::None, "You have given the block size 1"};
  if (surveyRows(A).isDiffusion()) return {Doubt::None, "The rows are those of one diffusion"};
  if (isMostlySymmetric(A))
    return {Doubt::None, "Most couplings are symmetric, unlike those of a reservoir's Jacobian"};
  const RowSigns own = sampleRowSigns(A.local(), sample);
  const double rows = A.comm().sum(own.rows);
  if (A.comm().sum(own.multipliers) > multiplierRows * rows)
    return {Doubt::None, "The matrix is a saddle point's"};
  // Even cells of two rows would need too much padding.
  if (2 * A.comm().sum(own.leaders) > mostPadding * rows)
    return {Doubt::None, "Most rows have neighbours of their own, as in one field"};
  return {Doubt::Cells, "No runs of rows are cells"};
}

Doubt doubtLayout(const Recipe& recipe, const CellView& view, const UserData& data) {
  const Options& options = recipe.options();
  const DistributedMatrix& A = *view.matrix();
  if (options.regroup == Switch::Auto && (options.method == MethodKind::Fields || !options.ofFields.empty()))
    return {Doubt::None, "Each field has cells of its own"};
  if (data.rowCells ||
      (data.rowKinds && (options.regroup == Switch::On || !recipe.isOpen(&Options::pressureIndex))))
    return {Doubt::Cells, "The rows' cells or kinds are stated"};
  const double cells = A.comm().sum(countCoupled(A.local()));
  if (options.regroup == Switch::Auto) {
    if (standsAlone(options.method) || options.matching == Switch::On || options.isSymmetric() ||
        !actsOnPressure(options.coarse) || data.weights || !data.coarseVectors.empty() || data.filter)
      return {Doubt::None, "These settings take the rows as they lie"};
    if (cells * A.blockSize() < tiny) return {Doubt::None, "The matrix is tiny"};
  }
  Doubt doubt = A.blockSize() > 1 ? doubtRuns(recipe, view, cells) : doubtRows(recipe, A);
  if (data.rowKinds && doubt.about == Doubt::Pressures) doubt.about = Doubt::Cells;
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
  if (doubt.about == Doubt::Cells && !data.rowCells)
    return searchCells(scalar, data.rowKinds.value_or(std::vector<int>()));
  std::vector<Member> members(scalar->numRows());
  for (Index i = 0; i < scalar->numCells(); ++i) {
    const Global row = scalar->globalCell(i);
    members[i] = {data.rowCells ? (*data.rowCells)[i] : row / run, row, row,
                  data.rowKinds ? (*data.rowKinds)[i] : 0};
  }
  return gatherCells(scalar->cells(), members, true);
}

/// Whether the cells lie so that ranks would wait for one, or mostly exchange.
bool isBadlySpread(const DistributedMatrix& cells, const DistributedMatrix& rows) {
  const Communicator& comm = cells.comm();
  const double own = countCoupled(cells.local()), all = comm.sum(own), ownRows = countCoupled(rows.local());
  return comm.any(own * comm.sum(ownRows) > overloaded * ownRows * all) ||
         comm.sum(static_cast<double>(cells.ghosts().size())) > mostGhosts * all;
}

}  // namespace

bool hasValues(const DistributedMatrix& A) {
  bool filled = true;
  for (const Index cell : Kernels::Scattered(A.numCells(), glance)) {
    double sum = 0;
    for (const double value : A.local().row(cell)) sum += std::abs(value);
    filled = filled && sum > 0 && std::isfinite(sum);
  }
  return !A.comm().any(!filled);
}

std::unique_ptr<Regrouping> unscramble(Recipe& recipe, const MatrixPtr& A) {
  const bool reorders =
      recipe.isOpen(&Options::regroup) && A->numCells() >= tiny && meanJump(A->local()) > jumbled;
  if (!A->comm().any(reorders)) return nullptr;
  CellTable table;
  for (Index i = 0; i < A->numCells(); ++i) table.members.push_back({-1, A->globalCell(i), A->globalCell(i)});
  if (reorders) table.reorder(orderByDistance(A->local()));
  recipe.choose(&Options::regroup, Switch::On, "Neighbours lie far apart in the order of the rows.");
  return std::make_unique<Regrouping>(A, table);
}

Cells chooseCells(Recipe& recipe, const CellView& view, const std::function<MatrixPtr()>& asStored,
                  const UserData& data) {
  const Options& options = recipe.options();
  const auto decline = [&](const std::string& reason) {
    recipe.choose(&Options::regroup, Switch::Off, reason + ".");
    return Cells{view.matrix()};
  };
  if (options.regroup == Switch::Off && data.rowCells)
    throw Error("iSchur: \"ischur: row cells\" needs \"ischur: regroup\" to be \"auto\" or \"on\".");
  const MatrixPtr A = view.matrix();
  if (data.rowCells || data.rowKinds) A->comm().agree([&] { checkStatements(*A, data); });
  const Doubt doubt =
      options.regroup == Switch::Off ? Doubt{Doubt::None, ""} : doubtLayout(recipe, view, data);
  const bool looksForWells =
      options.ofFields.empty() && (options.method == MethodKind::Fields ||
                                   (doubt.about != Doubt::None && leavesFieldsOpen(recipe, data)));
  const auto findWells = [&](const DistributedMatrix& cells) {
    return looksForWells ? findSegmentedWells(cells) : std::nullopt;
  };
  if (options.regroup != Switch::On && !data.rowCells) {
    if (auto wells = findWells(*A)) {
      A->comm().agree([&] { checkStatements(*A, data); });
      decline("But for the wells, each run of " + to_string(A->blockSize()) + " rows is a cell");
      recipe.settle(&Options::repartition, Truth::No,
                    "The rock's field sees to that, as it knows its cells.");
      return {asStored(), nullptr, std::move(wells)};
    }
  }
  if (doubt.about == Doubt::None) return decline(doubt.reason);

  A->comm().agree([&] { checkStatements(*A, data); });
  const MatrixPtr stored = asStored();
  ScalarCopy scalar(stored);
  scalar.refresh();
  CellTable table = findCells(scalar.matrix(), A->blockSize(), doubt, data);
  const bool isOptional = options.regroup == Switch::Auto && !data.rowCells;
  const Global cells = A->comm().sum(Global{table.numCells()}), rows = scalar.matrix()->cells().globalSize();
  const Global padding = cells * table.size - rows;
  const double coupled = A->comm().sum(countCoupled(scalar.matrix()->local()));
  if (isOptional && (table.size == 1 || coupled + static_cast<double>(padding) > mostPadding * coupled))
    return decline(doubt.reason + ", and the pattern shows no cells of several rows");

  // The copy is built again only where it shows that the cells must change ranks, places or order.
  std::unique_ptr<Regrouping> copy;
  const auto build = [&] {
    copy.reset();
    copy = std::make_unique<Regrouping>(stored, table);
  };
  const auto align = [&](const DistributedMatrix* inCells) {
    return alignPressures(table, *scalar.matrix(), inCells, options.pressureIndex, data.rowKinds.has_value());
  };
  align(nullptr);
  build();
  if (!data.partition && isBadlySpread(*copy->matrix(), *scalar.matrix())) {
    choosePartitioner(recipe);
    table.move(A->comm(), cutWhole(*copy->matrix(), A->comm().size(), options));
    build();
  }
  const bool aligns = align(copy->matrix().get()),
             reorders = meanDistance(copy->matrix()->local()) > scrambled;
  if (reorders) table.reorder(orderByDistance(copy->matrix()->local()));
  if (A->comm().any(aligns || reorders)) build();
  if (isOptional && !isLikeReservoir(surveyPressure(*copy->matrix(), sample)))
    return decline(doubt.reason + ", but no other cells have a pressure as a reservoir's do");
  recipe.choose(&Options::regroup, Switch::On,
                doubt.reason + ". The rows make " + to_string(cells) + " cells of " + to_string(table.size) +
                    ", with " + to_string(padding) + " rows of padding.");
  auto wells = findWells(*copy->matrix());
  return {stored, std::move(copy), std::move(wells)};
}

}  // namespace iSchur::Details
