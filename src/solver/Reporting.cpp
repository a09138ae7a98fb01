#include "policy/Structure.hpp"
#include "solver/Automatic.hpp"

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

Report Automatic::report() const {
  const DistributedMatrix& A = *arrangement_->matrix();
  Tally own;
  tally(own);
  std::vector<Global> holders;
  for (const LevelReport& level : own.levels) holders.push_back(level.rows > 0 ? 1 : 0);
  std::vector<Global*> shares{&own.singleFactors, &own.bytes, &own.storedEntries, &own.perturbedPivots,
                              &own.interfaceCells};
  for (std::size_t i = 0; i < holders.size(); ++i)
    shares.insert(shares.end(),
                  {&own.levels[i].rows, &own.levels[i].entries, &own.levels[i].bytes, &holders[i]});
  sumEach(A.comm(), shares);

  Report report;
  report.bytes = own.bytes;
  report.storedEntries = own.storedEntries;
  report.perturbedPivots = own.perturbedPivots;
  report.interfaceCells = own.interfaceCells;
  report.notes = own.notes;
  report.fields = own.fields;
  if (isUneven_ && data_.depth == 0)
    report.notes.push_back("Some entries are over " + figure(unevenRows) +
                           " times those of other rows, as with a penalty or with fields in other "
                           "units. |b - A x| / |b| can then be small while rows are far from solved. "
                           "iSchur's own solver tests for that; with another, scale the rows.");
  for (std::size_t i = 0, next = 0; i < holders.size(); ++i) {
    const bool opens = next < own.cycles.size() && own.cycles[next].second == i;
    if (opens || i == 0) report.cycles.push_back({opens ? own.cycles[next++].first : -1, {}});
    report.cycles.back().levels.emplace_back(own.levels[i]).ranks = static_cast<int>(holders[i]);
  }

  Recipe recipe = composite_->recipe();
  if (!verdict_.reason.empty()) candidates_->explain(recipe, verdict_.winner, verdict_.reason);
  if (!lessons_.againstFloatProducts.empty())
    recipe.choose(&Options::floatProducts, Switch::Off, lessons_.againstFloatProducts);
  notePrecision(recipe, own.singleFactors > 0);
  const Options& options = recipe.options();
  report.choices = recipe.choices();
  report.method = choiceName(options, "ischur: method");
  report.execution = options.execution == Execution::Auto ? "host" : choiceName(options, "ischur: execution");
  report.coarse = choiceName(options, "ischur: coarse");
  report.combine = choiceName(options, "ischur: combine");
  report.precision = own.singleFactors > 0 ? "single" : "double";
  report.fillLevels = {options.interiorLevel >= 0 ? options.interiorLevel : 1, options.borderLevel,
                       options.productLevel, options.interfaceLevel};
  report.blockSize = A.blockSize();
  report.pressureIndex = actsOnPressure(options.coarse) ? options.pressureIndex : -1;
  report.ranks = A.comm().size();
  report.threads = static_cast<int>(A.comm().max(Global{Kernels::concurrency()}));
  report.subdomains = arrangement_->subdomains();
  return report;
}

}  // namespace iSchur::Details
