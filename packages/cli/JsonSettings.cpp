#include "cli/JsonSettings.hpp"

#include <Teuchos_StrUtils.hpp>
#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "cli/Settings.hpp"
#include "iSchur_Error.hpp"

namespace iSchur::Cli {
namespace {

using Json = nlohmann::ordered_json;

Json parse(const std::string& text) {
  constexpr int deepest = 64;
  std::vector<std::set<std::string>> seen;
  const auto check = [&](int depth, Json::parse_event_t event, const Json& item) {
    if (depth > deepest) throw Error("its objects are nested over " + std::to_string(deepest) + " deep");
    if (event == Json::parse_event_t::object_start) seen.emplace_back();
    if (event == Json::parse_event_t::object_end) seen.pop_back();
    if (event == Json::parse_event_t::key && !seen.back().insert(item.get<std::string>()).second)
      throw Error(item.dump() + " is given twice");
    return true;
  };
  return Json::parse(text, check, true, true);
}

/// Python's keywords have underscores for spaces.
IO::Setting settingOf(std::string key, const Json& value) {
  if (std::string spaced = Teuchos::StrUtils::varSubstitute(key, "_", " "); findParameter(fullKey(spaced)))
    key = std::move(spaced);
  if (value.is_null()) return {key};
  std::string text = value.is_string() ? value.get<std::string>() : value.dump();
  if (value.is_array()) text.front() = '{', text.back() = '}';
  return {key, text, value.is_boolean() ? std::optional(value.get<bool>()) : std::nullopt};
}

struct Walk {
  const IO::TakeSetting& take;
  std::map<std::string, double>& solver;
  bool& dropsWeights;
  std::vector<std::string> lists = {};

  void through(const Json& object) {
    for (const auto& [key, value] : object.items()) {
      if (!value.is_object()) {
        visit(settingOf(key, value));
        continue;
      }
      lists.push_back(key);
      through(value);
      lists.pop_back();
    }
  }

  void visit(IO::Setting setting) {
    const std::string& key = setting.key;
    const bool isOfFlow = lists == std::vector<std::string>{"preconditioner"};
    if (lists.empty() && (key == "tol" || key == "maxiter" || key == "restart")) {
      if (!setting.value || !(setting.number() > 0) || std::isinf(setting.number()))
        throw Error("\"" + key + "\" must be a number above 0");
      solver[key] = setting.number();
    } else if (isOfFlow && key == "type") {
      if (Teuchos::StrUtils::allCaps(setting.value.value_or("")) != "ISCHUR")
        throw Error("its preconditioner is \"" + setting.value.value_or("") + "\", and not iSchur");
    } else if (isOfFlow && key == "weight_type") {
      dropsWeights = setting.value == "quasiimpes";
    } else if (isOfFlow && key != "add_wells" && key != "verbosity") {
      setting.key = fullKey(key);
      take({}, setting);
    } else if (key != "verbosity" &&
               (key != "solver" || Teuchos::StrUtils::allCaps(setting.value.value_or("")) != "ISCHUR")) {
      take(lists, setting);
    }
  }
};

}  // namespace

// YAML can start with a brace as well.
bool isJson(const std::string& path, const std::string& text) {
  return std::filesystem::path(path).extension() == ".json" ||
         (text.find('{') != std::string::npos && Json::accept(text, true));
}

void forEachJsonSetting(const std::string& text, const IO::TakeSetting& take,
                        std::map<std::string, double>& solver, bool& dropsWeights) {
  const Json all = parse(text);
  if (!all.is_object()) throw Error("it must hold one JSON object");
  Walk{take, solver, dropsWeights}.through(all);
}

}  // namespace iSchur::Cli
