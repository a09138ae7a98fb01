#include <nlohmann/json.hpp>

#include "cli/Settings.hpp"
#include "cli/Text.hpp"
#include "cli/Tune.hpp"

namespace iSchur::Cli {
namespace {

using Json = nlohmann::ordered_json;

std::string underscored(std::string key) {
  std::replace(key.begin(), key.end(), ' ', '_');
  return key;
}

std::string dump(const Json& object) {
  return object.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

std::string forTrilinos(const Keys& keys) {
  std::string text = "<ParameterList name=\"iSchur\">\n";
  for (const auto& [key, value] : keys)
    text += key == "restart" ? "  <!-- Belos's GMRES is to have " + value + " for its Num Blocks. -->\n"
                             : "  <Parameter name=\"" + escapeXml(fullKey(key)) +
                                   R"(" type="string" value=")" + escapeXml(value) + "\"/>\n";
  return text + "</ParameterList>\n";
}

std::string forFlow(const Keys& keys) {
  Json object{{"solver", "iSchur"}, {"preconditioner", {{"type", "iSchur"}}}};
  for (const auto& [key, value] : keys)
    (key == "restart" ? object[key] : object["preconditioner"][fullKey(key)]) = value;
  return dump(object);
}

std::string forPetsc(const Keys& keys) {
  std::string text = "-pc_type ischur\n";
  for (const auto& [key, value] : keys) {
    std::string name = underscored(key);
    name.erase(std::remove(name.begin(), name.end(), ':'), name.end());
    const bool isWord = value.find_first_of(" \t") == std::string::npos;
    if (!value.empty())
      text += (key == "restart" ? "-ksp_gmres_" : "-pc_ischur_") + name + " " +
              (isWord ? value : '"' + value + '"') + "\n";
  }
  return text;
}

std::string forPython(const Keys& keys) {
  Json object = Json::object();
  for (const auto& [key, value] : keys)
    object[underscored(key)] = key == "restart" ? Json(std::stoi(value)) : Json(value);
  return dump(object);
}

}  // namespace

const std::vector<DoorFile>& doorFiles() {
  static const std::vector<DoorFile> all{{"Trilinos", ".xml", forTrilinos},
                                         {"Flow", "-flow.json", forFlow},
                                         {"PETSc", "-petsc.txt", forPetsc},
                                         {"Python and C", "-keys.json", forPython}};
  return all;
}

}  // namespace iSchur::Cli
