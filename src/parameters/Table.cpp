#include "parameters/Table.hpp"

#include <algorithm>

#include "base/AvailableMemory.hpp"
#include "base/Devices.hpp"
#include "device/Emulator.hpp"

namespace iSchur::Details {

namespace {

/// Every method honours these, or has nothing for them to change.
bool isCommon(const std::string& key) {
  const auto names = {"method",         "precision",    "half factors",   "float products",
                      "singular pivot", "memory limit", "matching",       "rebuild interval",
                      "reuse",          "definite",     "patches",        "execution",
                      "order",          "smoother",     "smoother degree"};
  return std::any_of(names.begin(), names.end(), [&](const char* name) { return key == fullKey(name); });
}

}  // namespace

Parameter object(const std::string& name, const std::string& type, const std::string& help) {
  Parameter row;
  row.key = "ischur: " + name;
  row.names = {type};
  row.help = help;
  return row;
}

const std::vector<Parameter>& parameterTable() {
  static const std::vector<Parameter> table = [] {
    std::vector<Parameter> rows;
    const auto add = [&](const char* group, const std::vector<Parameter>& members, bool isLacked = false) {
      for (const Parameter& member : members) {
        Parameter& row = rows.emplace_back(member);
        row.group = group;
        row.isLackedByPbilum = isLacked && !isCommon(row.key);
      }
    };
    add("The method and its factors", methodParameters(), true);
    add("Cells and subdomains", layoutParameters());
    add("The coarse space", coarseParameters(), true);
    add("The multigrid cycle", cycleParameters(), true);
    add("Schwarz and the nested methods", schwarzParameters());
    add("PBILUM", pbilumParameters());
    add("Saving a solve", savingParameters());
    return rows;
  }();
  return table;
}

// To turn a part off is to ask for nothing.
const Parameter* findKeyThatPbilumLacks(const Options& given) {
  for (const Parameter& row : parameterTable()) {
    if (!row.isLackedByPbilum || !row.get || row.get(given) == row.get(Options())) continue;
    const std::string value = valueText(row, given);
    if (value != "off" && value != "none" && value != "false" && value != "multiplicative") return &row;
  }
  return nullptr;
}

std::string fullKey(const std::string& key) { return key.rfind("ischur:", 0) == 0 ? key : "ischur: " + key; }

std::string choiceName(const Options& options, const std::string& key) {
  return valueText(parameterFor(key), options);
}

Kernels::Device* deviceOf(Execution execution) {
  return execution == Execution::Emulated ? &Portable::Emulator::instance()
         : execution == Execution::Device ? gpu()
                                          : nullptr;
}

Kernels::Device* deviceOf(const Options& options) {
  const bool isByLevels =
      options.localSolver == LocalSolver::Ilu || options.localSolver == LocalSolver::RelaxedIlu;
  const bool hasKernels = options.matching != Switch::On && options.method != MethodKind::Pbilum &&
                          !isNested(options.method) && (options.method != MethodKind::Schwarz || isByLevels);
  return hasKernels ? deviceOf(options.execution) : nullptr;
}

Kernels::ByteLimit memoryBudget(const Options& options) {
  if (options.memoryLimit > 0) return options.memoryLimit * (1 << 20);
  return Kernels::ByteLimit([] { return AvailableMemory().bytes(false) / 2; });
}

}  // namespace iSchur::Details
