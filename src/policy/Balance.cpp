#include <cmath>

#include "decomposition/CellGraph.hpp"
#include "kernels/Scatter.hpp"
#include "kernels/Scattered.hpp"
#include "policy/Cycle.hpp"
#include "policy/RowSurvey.hpp"

namespace iSchur::Details {
namespace {

using Kernels::sample;

/// Fronts and wells make up to this share of the rows or columns heavy without any scaling.
constexpr double mostHeavy = 0.02;

/// A well in other units outweighs the diagonals of its cells this many times.
constexpr double gross = 1000;

/// A coupling is lopsided if it is this many times its mirror image.
constexpr double lopsided = 1.5;

/// The weights of a field's Jacobian make up to a quarter of its couplings lopsided, and its inverse diagonal
/// blocks over a third.
constexpr double fewLopsided = 0.3;

/// Fewer blocks than in a row of a plane grid: those of faces without flow are gone, and the fill that they
/// gave room for.
constexpr double thinRows = 4.5;

/// The share of lopsided couplings in a sample, each counted by its strength.
double shareLopsided(const DistributedMatrix& P, const std::vector<double>& diagonals) {
  const Kernels::BlockMatrix& local = P.local();
  double sums[2] = {};
  for (const Index row : Kernels::Scattered(P.numCells(), sample)) {
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      const Index j = local.column(entry);
      const Index back = j == row ? -1 : local.mirrorOf(row, j);
      if (back < 0) continue;
      const double out = local.values[entry], in = local.values[back];
      const double strength = (out / diagonals[row]) * (in / diagonals[j]);
      if (!(strength > 0) || std::isinf(strength)) continue;
      sums[0] += std::max(out / in, in / out) > lopsided ? strength : 0;
      sums[1] += strength;
    }
  }
  P.comm().sumInPlace(sums, 2);
  return sums[1] > 0 ? sums[0] / sums[1] : 0;
}

Global countHeavyColumns(const DistributedMatrix& P, const std::vector<double>& diagonals) {
  std::vector<double> sums(P.numColumns(), 0.0);
  Kernels::Scatter(P.local(), P.numColumns()).forEachEntry("iSchur::balance::columns", [&](Index) {
    return [to = sums.data(), values = P.local().values.data()](Index entry, Index j) {
      to[j] += values[entry];
    };
  });
  P.halo().accumulate(sums.data() + P.numCells(), sums.data());
  Global count = 0;
  for (Index column = 0; column < P.numCells(); ++column)
    count += static_cast<Global>(1 - sums[column] / diagonals[column] > heavyRow);
  return P.comm().sum(count);
}

/// A Jacobian's own weights make a row outweigh single neighbours. One in other units outweighs most of them.
Global countGrossRows(const DistributedMatrix& P, const std::vector<double>& diagonals) {
  const Kernels::BlockMatrix& local = P.local();
  const auto isGross = [&](Index row) {
    int outweighed = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry)
      outweighed +=
          static_cast<int>(std::abs(local.values[entry]) > gross * std::abs(diagonals[local.column(entry)]));
    return 2 * outweighed > (local.end(row) - local.begin(row));
  };
  return P.comm().sum(
      static_cast<Global>(Kernels::itemsWhere("iSchur::balance::gross", P.numCells(), isGross).size()));
}

std::pair<Balance, std::string> findBalance(const DistributedMatrix& P, const Options& options) {
  const RowSurvey rows = surveyRows(P);
  const double heavy = rows.share(rows.heavy);
  if (options.weightSide == WeightSide::Unknowns && !rows.hasBothSigns())
    return {Balance::Off, "The weights of a transposed Jacobian scale its columns, and only mildly."};
  if (heavy > mostHeavy)
    return {Balance::Both, "In " + percent(heavy) + " of the pressure matrix's rows the couplings pass " +
                               figure(heavyRow) + " times the diagonal, so its columns are scaled."};
  if (options.isSymmetric()) return {Balance::Off, "The matrix is symmetric, and its rows show no scaling."};
  if (rows.hasBothSigns()) return {Balance::Rows, "The pressure matrix's diagonal has both signs."};
  if (options.regroup == Switch::On)
    return {Balance::Rows, "Rows of their own, such as wells', need their cells' weights."};
  std::vector<double> diagonals(P.numCells(), 0.0);
  Kernels::forEachSlice("iSchur::balance::diagonals", P.numCells(), [&](Index row, Index end) {
    for (; row < end; ++row)
      if (const Index entry = P.local().find(row, row); entry >= 0) diagonals[row] = P.local().values[entry];
  });
  diagonals = P.withGhosts(std::move(diagonals));
  if (const Global count = countGrossRows(P, diagonals); count > 0)
    return {Balance::Rows, std::to_string(count) + " rows of the pressure matrix are over " + figure(gross) +
                               " times their neighbours, so they are in other units."};
  const Global heavyColumns = countHeavyColumns(P, diagonals);
  const double share =
      rows.share(static_cast<double>(heavyColumns)) > mostHeavy ? shareLopsided(P, diagonals) : 0;
  if (share > fewLopsided)
    return {Balance::Rows, percent(share) + " of the pressure couplings are over " + figure(lopsided) +
                               " times their mirror image, so the rows are scaled."};
  if (options.coarse == Coarse::Multilevel && options.cycle.coarseLumping == Switch::On && heavyColumns > 0)
    return {Balance::Weights, "In " + std::to_string(heavyColumns) +
                                  " columns of the pressure matrix the couplings pass " + figure(heavyRow) +
                                  " times the diagonal, so the weights jump between cells."};
  return {Balance::Off,
          "The rows and the columns of the pressure matrix about sum to zero or more, as fluxes do."};
}

}  // namespace

void chooseByPressures(Recipe& recipe, const std::vector<MatrixPtr>& pressures, bool isScalarField) {
  std::pair<Balance, std::string> most{Balance::Auto, ""};
  for (const MatrixPtr& P : pressures)
    if (auto found = findBalance(*P, recipe.options()); found.first > most.first) most = std::move(found);
  if (isScalarField && most.first == Balance::Weights)
    most = {Balance::Rows, "The field's columns show that some of its equations are in other units."};
  recipe.choose(&Options::balance, most.first, most.second);
  const Options& options = recipe.options();
  if (options.coarse != Coarse::Multilevel || options.cycle.topSmoother == Switch::Off ||
      options.cycle.smoother == Smoother::Chebyshev)
    return;
  const bool isRough = options.balance == Balance::Both;
  const bool isThin = options.regroup == Switch::On && meanRowLength(*pressures.front()) < thinRows;
  recipe.choose(&CycleOptions::smootherLevel, isRough || isThin ? 2 : 1,
                isRough  ? "The columns' scales are found only roughly, which more fill makes up for."
                : isThin ? "Cells have so few neighbours that more fill costs little."
                         : "At the top, a level of fill saves a fifth of the iterations.");
  if (isRough) recipe.choose(&CycleOptions::topPasses, 2, "The columns' scales hold only over a few cells.");
}

}  // namespace iSchur::Details
