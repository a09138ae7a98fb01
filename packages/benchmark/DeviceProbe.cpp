#include "benchmark/Probes.hpp"
#include "benchmark/TpetraSystem.hpp"
#include "device/Emulator.hpp"
#include "iSchur_Solve.hpp"

namespace iSchur::Benchmark {

std::vector<Probe> probeDevice(const System& system, const Goal& goal, const Settings& settings) {
  using Counts = Portable::Device::Counts;
  const Portable::Device& device = Portable::Emulator::instance();
  const MultiVector& b = *system.assembled().rhs;
  MultiVector x(b.getMap(), 1);
  Preconditioner<RowMatrix> onHost(system.assembled().matrix), emulated(system.assembled().matrix);
  Teuchos::ParameterList list;
  list.set("ischur: execution", "emulated");
  for (const auto& [key, value] : settings) list.set("ischur: " + key, value);
  emulated.setParameters(list);
  onHost.compute();
  emulated.compute();
  const Counts before = device.counts();
  emulated.compute();
  const Counts after = device.counts();
  const auto most = [&](long long count, double over = 1) {
    return system.comm().max(static_cast<double>(count) / over);
  };

  std::vector<Probe> probes;
  for (const auto& [name, tolerance] : {std::pair("1e-4", 1e-4), {"1e-8", 1e-8}}) {
    SolveOptions options;
    options.tolerance = tolerance;
    options.restart = goal.restart;
    options.maxIterations = goal.maxIterations;
    const SolveResult usual = solve(onHost, x, b, options);
    std::vector<Counts> steps;
    options.progress = [&](int /*iteration*/, double /*residual*/) { steps.push_back(device.counts()); };
    const SolveResult found = solve(emulated, x, b, options);
    Figures& figures = probes.emplace_back(Probe{name, {}}).figures;
    if (usual.converged) figures["host_iterations"] = usual.iterations;
    if (found.converged) figures["iterations"] = found.iterations;
    figures["compute_launches"] = most(after.launches - before.launches);
    figures["compute_uploaded"] =
        most(after.uploaded - before.uploaded,
             static_cast<double>(sizeof(double) * system.blockRows().values.size()));
    figures["compute_downloaded"] = most(after.downloaded - before.downloaded);
    if (steps.size() < 2) continue;
    const Counts &first = steps.front(), &last = steps.back();
    const auto count = static_cast<double>(steps.size() - 1);
    figures["launches"] = most(last.launches - first.launches, count);
    figures["copied"] = most(last.uploaded + last.downloaded - first.uploaded - first.downloaded, count);
    figures["moved"] = most(last.moved - first.moved, count * system.blockRows().numCells());
  }
  return probes;
}

}  // namespace iSchur::Benchmark
