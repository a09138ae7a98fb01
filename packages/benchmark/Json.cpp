#include <cmath>
#include <nlohmann/json.hpp>

#include "benchmark/Findings.hpp"
#include "cli/Text.hpp"

namespace iSchur::Benchmark {
namespace {

using Json = nlohmann::json;

/// Counts become integers.
Json toObject(const Figures& figures) {
  Json object = Json::object();
  for (const auto& [key, value] : figures)
    object[key] =
        value == std::floor(value) && std::abs(value) < 1e15 ? Json(std::llround(value)) : Json(value);
  return object;
}

Json toArray(const std::vector<Probe>& probes) {
  Json array = Json::array();
  for (const Probe& probe : probes) array.emplace_back(toObject(probe.figures))["name"] = probe.name;
  return array;
}

}  // namespace

std::string toJson(const Findings& findings) {
  Json solvers = Json::array();
  for (const Result& result : findings.solvers) {
    Json& solver = solvers.emplace_back(toObject(result.summary));
    solver["name"] = Cli::printable(result.name);
    solver["outcome"] = nameOf(result.outcome);
    solver["converged"] = result.outcome == Outcome::Converged;
    solver["ratios"] = toObject(result.ratios);
    if (!result.error.empty()) solver["error"] = Cli::printable(result.error);
    for (const Figures& round : result.rounds) solver["rounds"].push_back(toObject(round));
  }
  const Json all{{"system", Cli::printable(findings.system)},
                 {"rows", findings.rows},
                 {"block_size", findings.blockSize},
                 {"matrix_bytes", std::llround(findings.matrixBytes)},
                 {"csr_bytes", std::llround(findings.csrBytes)},
                 {"ranks", findings.ranks},
                 {"distribution", Placement::names[findings.placement.kind]},
                 {"tolerance", findings.goal.tolerance},
                 {"restart", findings.goal.restart},
                 {"rounds", findings.rounds},
                 {"solvers", solvers},
                 {"kernels", toArray(findings.kernels)},
                 {"exchange", toArray(findings.exchange)},
                 {"device", toArray(findings.device)},
                 {"reading", toObject(findings.reading)}};
  return all.dump(2) + "\n";
}

}  // namespace iSchur::Benchmark
