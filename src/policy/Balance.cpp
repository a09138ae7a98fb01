#include <cmath>

#include "kernels/Survey.hpp"
#include "policy/Cycle.hpp"

namespace iSchur::Details {
namespace {

/// A row of a diffusion matrix in its natural scaling sums to zero or more. Couplings of this many times its
/// diagonal show a scaling.
constexpr double heavyRow = 1.2;

/// A well in other units outweighs the diagonals of all its cells. A Jacobian's own weights do that to single
/// cells.
constexpr double gross = 1000;
constexpr int cellsOfWell = 3;

/// Wells and fronts make a few rows of any Jacobian heavy; equilibration makes a quarter.
constexpr double fewRows = 0.02;

/// A coupling is lopsided if it is this many times its mirror image. The weights of a field's Jacobian make
/// up to a quarter so, and its inverse diagonal blocks over a third.
constexpr double lopsided = 1.5, fewCouplings = 0.3;

/// The share of lopsided couplings in a sample, each counted by its strength.
double shareLopsided(const DistributedMatrix& P, const std::vector<double>& diagonals) {
  constexpr Index sampled = 1000, longRow = 1000;
  const Kernels::BlockMatrix& local = P.local();
  double sums[2] = {};
  for (const Index row : Kernels::Scattered(P.numCells(), sampled)) {
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      const Index j = local.column(entry);
      if (j == row || j >= P.numCells() || local.end(j) - local.begin(j) > longRow) continue;
      const Index back = local.find(j, row);
      const double out = local.values[entry], in = back < 0 ? 0 : local.values[back];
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
  std::vector<double> sums(P.numCells());
  P.multiplyTranspose(std::vector<double>(P.numCells(), 1.0).data(), sums.data());
  Global count = 0;
  for (Index column = 0; column < P.numCells(); ++column)
    count += static_cast<Global>(1 - sums[column] / diagonals[column] > heavyRow);
  return P.comm().sum(count);
}

std::pair<Balance, std::string> findBalance(const DistributedMatrix& P, const Options& options) {
  const Kernels::BlockMatrix& local = P.local();
  std::vector<double> diagonals(P.numCells(), 0.0);
  for (Index row = 0; row < P.numCells(); ++row)
    if (const Index entry = local.find(row, row); entry >= 0) diagonals[row] = local.values[entry];
  diagonals = P.withGhosts(std::move(diagonals));
  Global counts[3] = {};
  auto& [heavyRows, grossRows, negativeRows] = counts;
  for (Index row = 0; row < P.numCells(); ++row) {
    double sum = 0;
    int outweighed = 0;
    for (Index entry = local.begin(row); entry < local.end(row); ++entry) {
      sum += local.values[entry];
      outweighed +=
          static_cast<int>(std::abs(local.values[entry]) > gross * std::abs(diagonals[local.column(entry)]));
    }
    heavyRows += static_cast<Global>(1 - sum / diagonals[row] > heavyRow);
    grossRows += static_cast<Global>(outweighed >= cellsOfWell);
    negativeRows += static_cast<Global>(diagonals[row] < 0);
  }
  P.comm().sumInPlace(counts, 3);

  const Global rows = P.cells().globalSize();
  const double heavy = static_cast<double>(heavyRows) / static_cast<double>(rows);
  if (options.weightSide == WeightSide::Unknowns && (negativeRows == 0 || negativeRows == rows))
    return {Balance::Off, "The weights of a transposed Jacobian scale its columns, and only mildly."};
  if (heavy > fewRows)
    return {Balance::Both, "In " + percent(heavy) + " of the pressure matrix's rows the couplings pass " +
                               figure(heavyRow) + " times the diagonal, so its columns are scaled."};
  if (options.isSymmetric()) return {Balance::Off, "The matrix is symmetric, and its rows show no scaling."};
  if (grossRows > 0)
    return {Balance::Rows, std::to_string(grossRows) + " rows of the pressure matrix are over " +
                               figure(gross) + " times their neighbours, so they are in other units."};
  if (negativeRows > 0 && negativeRows < rows)
    return {Balance::Rows, "The pressure matrix's diagonal has both signs."};
  if (options.regroup == Switch::On)
    return {Balance::Rows, "Rows of their own, such as wells', need their cells' weights."};
  const Global heavyColumns = countHeavyColumns(P, diagonals);
  const double share = static_cast<double>(heavyColumns) > fewRows * static_cast<double>(rows)
                           ? shareLopsided(P, diagonals)
                           : 0;
  if (share > fewCouplings)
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

void chooseBalance(Recipe& recipe, const std::vector<MatrixPtr>& pressures) {
  std::pair<Balance, std::string> most{Balance::Auto, ""};
  for (const MatrixPtr& P : pressures)
    if (auto found = findBalance(*P, recipe.options()); found.first > most.first) most = std::move(found);
  recipe.choose("balance", most.first, most.second);
}

}  // namespace iSchur::Details
