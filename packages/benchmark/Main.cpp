#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>
#include <optional>

#include "benchmark/Findings.hpp"
#include "cli/Ranks.hpp"
#include "cli/Text.hpp"
#include "iSchur_Error.hpp"
#include "io/OutputFile.hpp"

namespace iSchur::Benchmark {
namespace {

struct Request {
  Cli::Source source;
  std::vector<std::string> later, laterRhs;
  std::string distribution, partitionFile;
  std::optional<int> seed;
  int pressureIndex = -1;
  Goal goal;
  int rounds = 5;
  std::vector<std::string> solvers;
  bool kernels = false, exchange = false, reading = false, counts = false, evenFields = false;
  std::string json, plot, emulated;
};

std::string solverHelp() {
  std::string help = "Solvers:\n";
  for (const Contender& solver : catalogue())
    help += "  " + solver.name + std::string(18 - solver.name.size(), ' ') + solver.summary + "\n";
  return help +
         "\nSettings follow a name, as in 'ischur:coarse=none,interior level=2'. iSchur takes its "
         "parameters\n"
         "without the prefix, and the PETSc solvers take PETSc's options without the dash.\n\n"
         "Exit code: 0 if the first solver converged, 1 if not, 2 for bad input or usage.";
}

void declare(CLI::App& app, Request& request) {
  const CLI::Validator positive(
      [](const std::string& text) {
        return std::atof(text.c_str()) > 0 ? "" : "it must be a number above 0";
      },
      "");
  app.add_option("MATRIX", request.source.matrix,
                 "A matrix file; with --size, a problem of 'ischur generate'")
      ->required();
  auto* size = app.add_option("--size", request.source.size, "Cells per side: N, NXxNY or NXxNYxNZ");
  app.add_option("--rhs", request.source.rhs, "The right-hand side; default: the problem's own, or A 1");
  auto* later = app.add_option("--next", request.later,
                               "The matrices of the following Newton steps; default: the first one again");
  app.add_option("--next-rhs", request.laterRhs, "Their right-hand sides; default: A 1")->needs(later);
  app.add_option("--block-size", request.source.blockSize, "Unknowns per cell; default: found")
      ->check(positive);
  app.add_option("--fields", request.source.fields,
                 "A file that names the field of each row, for petsc-fieldsplit alone");
  app.add_flag("--even-fields", request.evenFields,
               "Scale each field's equations, so that the residual sees them all");
  app.add_option("--pressure-index", request.pressureIndex,
                 "The unknown that PETSc's CPR acts on; default: found")
      ->check(CLI::Range(0, 1023));
  auto* distribution =
      app.add_option("--distribution", request.distribution,
                     "How the cells lie on the ranks; default: cut for a file, layers for a problem")
          ->check(CLI::IsMember({"cut", "layers", "random"}));
  app.add_option("--seed", request.seed, "Of the random distribution; default: 1");
  app.add_option("--partition", request.partitionFile,
                 "A file with the subdomain of each cell; ranks get whole subdomains")
      ->excludes(distribution);
  app.add_option("--solvers", request.solvers,
                 "Those to run; ratios are to the first. Default: all, or none with a probe");
  const auto number = [&](const char* flag, auto& value, const char* help) {
    app.add_option(flag, value, help)->check(positive)->capture_default_str();
  };
  number("--tol", request.goal.tolerance, "On |b - A x| / |b|");
  number("--restart", request.goal.restart, "Of GMRES");
  number("--max-iterations", request.goal.maxIterations, "For one solve");
  number("--time-limit", request.goal.timeLimit, "Seconds for one solve; a setup is never cut short");
  number("--rounds", request.rounds, "Runs of each solver, interleaved");
  app.add_flag("--counts", request.counts, "Also show MPI calls and peak memory");
  app.add_flag("--kernels", request.kernels, "Probe: read bandwidth, and each kernel's share of it");
  app.add_flag("--exchange", request.exchange, "Probe: iSchur's exchange against Tpetra::Import");
  app.add_option("--emulated", request.emulated,
                 "Probe: launches and bytes on an emulated device, of 'ischur' with any settings");
  app.add_flag("--reading", request.reading, "Probe: speed and memory of reading MATRIX")->excludes(size);
  app.add_option("--json", request.json, "Write every figure to this file");
  app.add_option("--plot", request.plot, "Draw the times in this SVG file");
  app.footer(solverHelp());
}

std::vector<Contender> contendersOf(const Request& request) {
  std::vector<Contender> contenders;
  if (request.solvers.empty() && !(request.kernels || request.exchange || request.reading) &&
      request.emulated.empty())
    std::copy_if(
        catalogue().begin(), catalogue().end(), std::back_inserter(contenders),
        [&](const Contender& solver) { return !solver.needsFields || !request.source.fields.empty(); });
  contenders.reserve(request.solvers.size());
  for (const std::string& text : request.solvers) contenders.push_back(parseContender(text));
  return contenders;
}

Placement placementOf(const Request& request) {
  if (request.seed && request.distribution != "random") throw Error("--seed needs --distribution random.");
  if (request.distribution == "random") return {Placement::Random, request.seed.value_or(1)};
  if (!request.partitionFile.empty()) return {Placement::Partition, 0, request.partitionFile};
  if (request.distribution.empty())
    return {request.source.isGenerated() ? Placement::Layers : Placement::Cut};
  return {request.distribution == "layers" ? Placement::Layers : Placement::Cut};
}

std::vector<Cli::Source> laterSteps(const Request& request) {
  if (!request.laterRhs.empty() && request.laterRhs.size() != request.later.size())
    throw Error("--next-rhs needs as many files as --next.");
  std::vector<Cli::Source> steps(request.later.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    steps[i].matrix = request.later[i];
    steps[i].rhs = request.laterRhs.empty() ? "" : request.laterRhs[i];
    steps[i].blockSize = request.source.blockSize;
    steps[i].cut = false;
  }
  return steps;
}

Findings measure(const Request& request, const std::vector<Contender>& contenders) {
  Findings findings;
  findings.placement = placementOf(request);
  if (request.reading) findings.reading = probeReading(request.source.matrix, request.rounds);
  System system(request.source, findings.placement, request.pressureIndex, laterSteps(request));
  if (request.evenFields) system.evenOutFields();
  const BlockRows& rows = system.blockRows();
  findings.system = system.name();
  findings.rows = rows.cells.globalSize() * rows.blockSize;
  findings.blockSize = rows.blockSize;
  findings.ranks = system.comm().size();
  findings.matrixBytes = system.comm().sum(static_cast<double>(
      rows.values.size() * sizeof(double) + (rows.columns.size() + rows.numCells()) * sizeof(std::int32_t)));
  const auto entries = std::count(rows.stored.begin(), rows.stored.end(), true);
  findings.csrBytes = system.comm().sum(static_cast<double>(
      entries * (sizeof(double) + sizeof(std::int32_t)) + system.rhs().size() * sizeof(std::int32_t)));
  findings.goal = request.goal;
  findings.rounds = request.rounds;
  findings.solvers = race(system, request.goal, contenders, request.rounds);
  if (request.kernels) findings.kernels = probeKernels(system, request.rounds);
  if (request.exchange) findings.exchange = probeExchange(system, request.rounds);
  if (!request.emulated.empty())
    findings.device = probeDevice(system, request.goal, parseContender(request.emulated).settings);
  return findings;
}

int run(const Request& request) {
  const std::vector<Contender> contenders = contendersOf(request);
  std::optional<IO::OutputFile> json, plot;
  Cli::onRoot([&] {
    if (!request.json.empty()) json.emplace(request.json);
    if (!request.plot.empty()) plot.emplace(request.plot);
  });
  const Findings findings = measure(request, contenders);
  Cli::onRoot([&] {
    const bool outputTaken = (json && json->isStandardOutput()) || (plot && plot->isStandardOutput());
    (outputTaken ? std::cerr : std::cout) << toTables(findings, request.counts) << std::flush;
    const auto save = [](IO::OutputFile& file, const std::string& text) {
      file.write(text);
      file.commit();
    };
    if (json) save(*json, toJson(findings));
    if (plot) save(*plot, toSvg(findings));
  });
  return findings.solvers.empty() || findings.solvers.front().outcome == Outcome::Converged ? 0 : 1;
}

void complain(const std::exception& error) {
  std::cerr << "ischur-benchmark: " << Cli::printable(error.what()) << std::endl;
}

}  // namespace
}  // namespace iSchur::Benchmark

int main(int argc, char** argv) {
  using namespace iSchur;
  const Cli::Runtime runtime;
  CLI::App app("Times iSchur and its peers on one system, with the same ranks, partition and tolerance.",
               "ischur-benchmark");
  Benchmark::Request request;
  Benchmark::declare(app, request);
  try {
    app.parse(argc, argv);
    return Benchmark::run(request);
  } catch (const CLI::ParseError& error) {
    if (Cli::isRoot()) app.exit(error);
    return error.get_exit_code() == 0 ? 0 : 2;
  } catch (const Error& error) {
    if (Cli::isRoot()) Benchmark::complain(error);
  } catch (const std::exception& error) {  // from a peer, and maybe on this rank alone
    Benchmark::complain(error);
    if (Cli::rankCount() > 1) Cli::abortRanks(2);
  }
  return 2;
}
