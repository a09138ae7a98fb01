#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "benchmark/Findings.hpp"
#include "cli/Text.hpp"

namespace iSchur::Benchmark {
namespace {

using Row = std::vector<std::string>;

/// The first row is the header. The first column is set to the left, and the others to the right.
std::string layOut(std::vector<Row> rows) {
  if (rows.size() < 2) return "";
  std::vector<std::size_t> widths(rows[0].size(), 3);
  for (const Row& row : rows)
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  Row rule;
  for (const std::size_t width : widths)
    rule.push_back(std::string(width - 1, '-') + (rule.empty() ? '-' : ':'));
  rows.insert(rows.begin() + 1, rule);
  std::ostringstream out;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      out << "| " << (i == 0 ? std::left : std::right) << std::setw(static_cast<int>(widths[i])) << row[i]
          << ' ';
    out << "|\n";
  }
  return "\n" + out.str();
}

/// Three digits, but never fewer than all before the point.
std::string number(double value) {
  return std::isfinite(value) && value >= 100 ? Cli::grouped(std::llround(value)) : Cli::rounded(value, 3);
}

/// Empty for a figure that was not reached.
std::string cell(const Figures& figures, const std::string& key, double unit = 1) {
  return figures.count(key) != 0 ? number(figures.at(key) / unit) : "";
}

std::string timeTables(const Findings& findings) {
  std::vector<Row> times{{"Solver", "Iterations", "Residual", "Setup s", "Solve s", "Setup again s",
                          "Solve again s", "Apply ms", "Product ms", "Memory MB"}};
  std::vector<Row> ratios{
      {"Time over the first's", "First solve", "Next step", "Setup again", "Apply", "Outcome"}};
  std::string errors;
  for (const Result& result : findings.solvers) {
    const Figures& f = result.summary;
    const std::string name = Cli::printable(result.name);
    const bool converged = result.outcome == Outcome::Converged;
    const std::string residual = result.outcome == Outcome::TimeLimit || f.count("residual") == 0
                                     ? ""
                                     : Cli::rounded(f.at("residual"), 2);
    times.push_back({name, cell(f, "iterations"), residual, cell(f, "setup"), cell(f, "solve"),
                     cell(f, "resetup"), cell(f, "resolve"), cell(f, "apply", 1e-3), cell(f, "product", 1e-3),
                     cell(f, "bytes", 1e6)});
    const auto ratio = [&](const std::string& key) {
      return (converged || result.ratios.count(key) == 0 ? "" : "> ") + cell(result.ratios, key);
    };
    ratios.push_back({name, ratio("first_solve"), ratio("next_step"), cell(result.ratios, "resetup"),
                      cell(result.ratios, "apply"), nameOf(result.outcome)});
    if (!result.error.empty()) errors += "\n" + name + ": " + Cli::printable(result.error) + "\n";
  }
  return layOut(times) + layOut(ratios) + errors;
}

std::string countTable(const Findings& findings) {
  std::vector<Row> rows{{"Most on a rank", "Messages an apply", "kB an apply", "Waits an apply",
                         "Collectives an apply", "Collectives in setup", "in setup again", "in the solve",
                         "Peak MB"}};
  for (const Result& result : findings.solvers) {
    const Figures& f = result.summary;
    rows.push_back({Cli::printable(result.name), cell(f, "apply_messages"), cell(f, "apply_sent_bytes", 1e3),
                    cell(f, "apply_waits"), cell(f, "apply_collectives"), cell(f, "setup_collectives"),
                    cell(f, "resetup_collectives"), cell(f, "solve_collectives"),
                    cell(f, "peak_bytes_per_rank", 1e6)});
  }
  return layOut(rows);
}

std::string probeTables(const Findings& findings) {
  std::vector<Row> kernels{{"Kernel", "ms", "MB", "GB/s", "% of read bandwidth"}};
  for (const auto& [name, f] : findings.kernels)
    kernels.push_back({name, cell(f, "seconds", 1e-3), cell(f, "bytes", 1e6),
                       cell(f, "bytes", 1e9 * f.at("seconds")), cell(f, "share", 0.01)});
  std::vector<Row> exchange{{"Exchange", "Values", "Setup us", "Fetch us"}};
  for (const auto& [name, f] : findings.exchange)
    exchange.push_back({name, cell(f, "values"), cell(f, "setup", 1e-6), cell(f, "seconds", 1e-6)});
  std::vector<Row> device{{"Emulated, to", "Iterations", "On the host", "Launches", "Bytes copied",
                           "Bytes a cell", "Compute: launches", "Uploads of A", "Bytes down"}};
  for (const auto& [name, f] : findings.device) {
    Row& row = device.emplace_back(Row{name});
    for (const char* key : {"iterations", "host_iterations", "launches", "copied", "moved",
                            "compute_launches", "compute_uploaded", "compute_downloaded"})
      row.push_back(cell(f, key));
  }
  std::vector<Row> reading{{"File MB", "Reading s", "MB/s", "Matrix MB", "Peak MB"}};
  if (const Figures& f = findings.reading; !f.empty())
    reading.push_back({cell(f, "file_bytes", 1e6), cell(f, "seconds"),
                       cell(f, "file_bytes", 1e6 * f.at("seconds")), cell(f, "matrix_bytes", 1e6),
                       cell(f, "peak_bytes", 1e6)});
  return layOut(kernels) + layOut(exchange) + layOut(device) + layOut(reading);
}

}  // namespace

std::string nameOf(Outcome outcome) {
  constexpr const char* names[] = {"converged", "time limit", "iteration limit", "failed"};
  return names[static_cast<int>(outcome)];
}

std::string headline(const Findings& findings) {
  const std::string placement =
      findings.ranks > 1 ? std::string(" (") + Placement::names[findings.placement.kind] + ")" : "";
  return Cli::counted(findings.rows, "row") + " in blocks of " + std::to_string(findings.blockSize) + " (" +
         number(findings.matrixBytes / 1e6) + " MB), " + Cli::counted(findings.ranks, "rank") + placement +
         ", GMRES(" + std::to_string(findings.goal.restart) + ") to " +
         Cli::rounded(findings.goal.tolerance, 3) + ", medians of " + Cli::counted(findings.rounds, "round");
}

std::string toTables(const Findings& findings, bool counts) {
  return Cli::printable(findings.system) + ": " + headline(findings) + "\n" + timeTables(findings) +
         (counts ? countTable(findings) : "") + probeTables(findings);
}

}  // namespace iSchur::Benchmark
