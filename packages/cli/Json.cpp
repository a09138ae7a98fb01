#include <nlohmann/json.hpp>

#include "cli/Summary.hpp"

namespace iSchur::Cli {
namespace {

using Json = nlohmann::ordered_json;

/// Unlike a terminal or XML, JSON can hold control characters, so only broken UTF-8 is lost.
std::string dump(const Json& object) {
  return object.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n";
}

Json toJson(const std::vector<LevelReport>& levels) {
  Json array = Json::array();
  for (const LevelReport& level : levels)
    array.push_back(
        {{"rows", level.rows}, {"entries", level.entries}, {"bytes", level.bytes}, {"ranks", level.ranks}});
  return array;
}

void addDetails(const Report& report, Json& object) {
  object["method"] = report.method;
  object["coarse"] = report.coarse;
  object["combine"] = report.combine;
  object["precision"] = report.precision;
  object["fill_levels"] = report.fillLevels;
  object["pressure_index"] = report.pressureIndex >= 0 ? Json(report.pressureIndex) : Json();
  object["interface_cells"] = report.interfaceCells;
  object["perturbed_pivots"] = report.perturbedPivots;
  object["zero_diagonals"] = report.zeroDiagonals;
  object["levels"] = toJson(report.levels);
  Json& cycles = object["cycles"] = Json::array();
  for (const CycleReport& cycle : report.cycles)
    cycles.push_back(
        {{"unknown", cycle.unknown >= 0 ? Json(cycle.unknown) : Json()}, {"levels", toJson(cycle.levels)}});
  Json& choices = object["choices"] = Json::array();
  for (const Choice& choice : report.choices)
    choices.push_back({{"key", choice.key}, {"value", choice.value}, {"reason", choice.reason}});
  object["notes"] = report.notes;
}

}  // namespace

std::string toJson(const Request& request, const Outcome& outcome) {
  const Report& report = outcome.report;
  Json object;
  if (request.action != Action::Inspect) {
    object["converged"] = outcome.result.converged;
    object["iterations"] = outcome.result.iterations;
    object["residual"] = outcome.result.residual;
  }
  object["matrix"] = request.source.matrix;
  object["rows"] = report.rows;
  object["entries"] = report.entries;
  object["block_size"] = report.blockSize;
  object["ranks"] = report.ranks;
  object["subdomains"] = report.subdomains;
  object["fill"] = report.fill();
  object["preconditioner_bytes"] = report.bytes;
  for (const auto& [name, value] : outcome.seconds.listed(request.action)) object["seconds"][name] = value;
  if (request.action == Action::Inspect) {
    object["pattern_symmetry"] = outcome.symmetry.pattern;
    object["value_symmetry"] = outcome.symmetry.values;
  }
  if (!outcome.brokeDown) addDetails(report, object);
  if (!succeeded(request, outcome)) {
    object["reason"] = outcome.result.reason;
    object["advice"] = advise(request, outcome);
  }
  return dump(object);
}

std::string toJson(const Request& request, const Generated& generated) {
  return dump({{"matrix", request.out},
               {"rows", generated.rows},
               {"entries", generated.entries},
               {"block_size", generated.blockSize}});
}

std::string errorToJson(const std::string& message) {
  return dump({{"converged", false}, {"error", message}});
}

}  // namespace iSchur::Cli
