#include "flow/Settings.hpp"

#include <nlohmann/json.hpp>
#include <stdexcept>

#include "flow/Session.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details::Flow {
namespace {

bool choose(const std::string& key, const std::string& value, const std::string& no, const std::string& yes,
            const std::string& others = "") {
  if (value != no && value != yes)
    throw std::invalid_argument("iSchur: \"" + key + "\" must be " + others + no + " or " + yes + ", not \"" +
                                value + "\".");
  return value == yes;
}

}  // namespace

bool isOurName(std::string name) {
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return name == "ischur";
}

bool namesUs(const std::string& json) {
  bool found = false, isType = false;
  const auto note = [&](int /*depth*/, nlohmann::json::parse_event_t event, const nlohmann::json& item) {
    found = found || (isType && item.is_string() && isOurName(item));
    isType = event == nlohmann::json::parse_event_t::key && item == "type";
    return true;
  };
  return !nlohmann::json::parse(json, note, false).is_discarded() && found;
}

Settings::Settings(const std::string& json) {
  const auto keys = nlohmann::json::parse(json, nullptr, false);
  if (!keys.is_object()) throw std::invalid_argument("iSchur: the preconditioner's keys are not valid JSON.");
  // Flow's property tree has turned numbers and booleans into strings.
  for (const auto& [key, item] : keys.items()) {
    if (!item.is_string())
      throw std::invalid_argument("iSchur: the key \"" + key + "\" has an object or a list for its value.");
    const std::string value = item;
    if (key == "add_wells") {
      probeWells = choose(key, value, "false", "true");
    } else if (key == "weight_type") {
      if (value != "auto") trueImpes = choose(key, value, "quasiimpes", "trueimpes", "auto, ");
      mayBeTrueImpes = value == "auto";
    } else if (key == "verbosity") {
      if (value.empty() || value.find_first_not_of("0123456789") != std::string::npos)
        throw std::invalid_argument("iSchur: \"verbosity\" must be 0 or more, not \"" + value + "\".");
      verbose = value.find_first_not_of('0') != std::string::npos;
    } else if (key != "type") {
      const std::string full = fullKey(key);
      if (!parameters.emplace(full, value).second)
        throw std::invalid_argument("iSchur: the key \"" + full + "\" is given twice.");
    }
  }
}

}  // namespace iSchur::Details::Flow
