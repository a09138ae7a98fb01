#include "solver/Reporting.hpp"

#include "parameters/Table.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

/// Sums them all over the ranks, in one reduction.
void sumEach(const Communicator& comm, const std::vector<Global*>& shares) {
  std::vector<Global> sums(shares.size());
  std::transform(shares.begin(), shares.end(), sums.begin(), [](const Global* share) { return *share; });
  comm.sumInPlace(sums.data(), static_cast<int>(sums.size()));
  for (std::size_t i = 0; i < sums.size(); ++i) *shares[i] = sums[i];
}

}  // namespace

Report completeReport(Report report, const Chain& chain) {
  const DistributedMatrix& A = chain.matrix();
  Tally tally;
  chain.tally(tally);
  report.bytes += tally.bytes;
  report.storedEntries = tally.storedEntries;
  report.perturbedPivots = tally.perturbedPivots;
  report.interfaceCells = tally.interfaceCells;
  report.levels = tally.levels;
  report.notes.insert(report.notes.end(), tally.notes.begin(), tally.notes.end());
  std::vector<Global> holders;
  for (const LevelReport& level : report.levels) holders.push_back(level.rows > 0 ? 1 : 0);
  std::vector<Global*> shares{&tally.singleFactors,   &report.entries,       &report.zeroDiagonals,
                              &report.bytes,          &report.storedEntries, &report.perturbedPivots,
                              &report.interfaceCells, &report.rows};
  for (std::size_t i = 0; i < holders.size(); ++i)
    shares.insert(shares.end(),
                  {&report.levels[i].rows, &report.levels[i].entries, &report.levels[i].bytes, &holders[i]});
  sumEach(A.comm(), shares);
  for (std::size_t i = 0; i < holders.size(); ++i) report.levels[i].ranks = static_cast<int>(holders[i]);
  for (auto cycle = tally.cycles.rbegin(); cycle != tally.cycles.rend(); ++cycle) {
    const auto first = report.levels.begin() + static_cast<std::ptrdiff_t>(cycle->second);
    report.cycles.insert(report.cycles.begin(), {cycle->first, {first, report.levels.end()}});
    if (report.cycles.size() < tally.cycles.size()) report.levels.erase(first, report.levels.end());
  }

  Recipe recipe = chain.recipe();
  notePrecision(recipe, tally.singleFactors > 0);
  const Options& options = recipe.options();
  report.choices = recipe.choices();
  report.method = choiceName(options, "ischur: method");
  report.coarse = choiceName(options, "ischur: coarse");
  report.combine = choiceName(options, "ischur: combine");
  report.precision = tally.singleFactors > 0 ? "single" : "double";
  report.fillLevels = {options.interiorLevel >= 0 ? options.interiorLevel : 1, options.borderLevel,
                       options.productLevel, options.interfaceLevel};
  report.blockSize = A.blockSize();
  report.pressureIndex = actsOnPressure(options.coarse) ? options.pressureIndex : -1;
  report.ranks = A.comm().size();
  report.subdomains = chain.subdomains();
  return report;
}

}  // namespace iSchur::Details
