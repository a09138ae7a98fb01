#include <nlohmann/json.hpp>

#include "cli/Summary.hpp"
#include "cli/Text.hpp"
#include "report/ReportJson.hpp"

namespace iSchur::Cli {
namespace {

using Json = nlohmann::ordered_json;

/// Unlike a terminal or XML, JSON can hold control characters, so only broken UTF-8 is lost.
std::string dump(const Json& object) {
  return object.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n";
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
  if (request.action == Action::Solve && !outcome.brokeDown) {
    object["residual_iterations"] = outcome.residualIterations;
    object["row_error"] = outcome.result.rowError;
    object["field_error"] = outcome.result.fieldError;
    Json result = Json::parse(printable(Details::toJson(outcome.result)));
    for (const char* key : {"history", "equations"}) object[key] = std::move(result[key]);
  }
  if (!outcome.saved.empty()) object["saved"] = outcome.saved;
  object["matrix"] = request.source.matrix;
  object.update(Json::parse(Details::sizesToJson(report)));
  for (const auto& [name, value] : outcome.seconds.listed(request.action)) object["seconds"][name] = value;
  if (request.action == Action::Inspect) {
    object["pattern_symmetry"] = outcome.symmetry.pattern;
    object["value_symmetry"] = outcome.symmetry.values;
  }
  if (!outcome.brokeDown) object.update(Json::parse(printable(Details::toJson(report))));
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

std::string toJson(const Tuning& tuning) {
  Json object{
      {"winner", nullptr}, {"noise", tuning.noise}, {"settings", Json::array()}, {"files", tuning.files}};
  for (const Trial& trial : tuning.trials) {
    Json& one = object["settings"].emplace_back(
        Json{{"keys", trial.keys}, {"iterations", trial.iterations}, {"runs", trial.seconds.size()}});
    trial.failure.empty() ? one["seconds"] = trial.time() : one["failure"] = trial.failure;
  }
  if (tuning.hasWinner) object["winner"] = tuning.trials.front().keys;
  return dump(object);
}

std::string errorToJson(const std::string& message) {
  return dump({{"converged", false}, {"error", message}});
}

}  // namespace iSchur::Cli
