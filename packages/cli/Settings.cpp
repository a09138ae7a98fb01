#include "cli/Settings.hpp"

#include <Teuchos_ParameterList.hpp>
#include <Teuchos_StrUtils.hpp>
#include <algorithm>
#include <climits>
#include <sstream>

#include "base/Messages.hpp"
#include "cli/Console.hpp"
#include "cli/JsonSettings.hpp"
#include "cli/Ranks.hpp"
#include "iSchur_Error.hpp"
#include "io/Parameters.hpp"
#include "io/Read.hpp"

namespace iSchur::Cli {
namespace {

using Teuchos::ParameterList;

constexpr std::string_view prefix = "ischur:";

bool isOurs(const std::string& key) { return key.compare(0, prefix.size(), prefix) == 0; }

/// The value in the type that its key has, whatever type the file gives it.
Teuchos::ParameterEntry entryOf(const IO::Setting& setting) {
  using Teuchos::ParameterEntry;
  if (!setting.value) throw Error("\"" + setting.key + "\" has no value");
  const std::string key = fullKey(setting.key), type = findParameter(key).value_or(ParameterInfo{}).type;
  if (type == "int" || type == "double") return ParameterEntry(setting.number());
  if (key == fullKey("partition") && setting.value->find('{') != std::string::npos)
    return ParameterEntry(Teuchos::Array<int>(setting.wholeNumbers()));
  return setting.truth ? ParameterEntry(*setting.truth, setting.isDefault) : ParameterEntry(*setting.value);
}

/// Takes our keys from any depth, so that an application's whole Stratimikos file will do.
IO::TakeSetting takeKeys(ParameterList& to, std::vector<std::string>& ignored) {
  const auto namesUs = [](const std::string& list) { return Teuchos::StrUtils::allCaps(list) == "ISCHUR"; };
  return [&, namesUs](const std::vector<std::string>& lists, const IO::Setting& setting) {
    const auto ours = std::find_if(lists.begin(), lists.end(), isOurs);
    if (ours != lists.end() && (ours + 1 != lists.end() || ours->rfind(fullKey("field "), 0) != 0))
      throw Error("\"" + *ours + "\" must have a value, not a list");
    const std::string key = fullKey(setting.key);
    if (ours != lists.end() || isOurs(setting.key) ||
        (std::all_of(lists.begin(), lists.end(), namesUs) && findParameter(key))) {
      const std::string whole = ours != lists.end() ? *ours + key.substr(prefix.size() - 1) : key;
      if (to.isParameter(whole)) throw Error("\"" + whole + "\" is given twice");
      to.setEntry(whole, entryOf(setting));
    } else if (setting.value) {
      ignored.push_back(setting.key);
    }
  };
}

/// Only the root reads, so that the file may be a pipe, or on one node alone.
ParameterList readFile(const std::string& path, std::map<std::string, double>& solver, bool& dropsWeights) {
  std::string text;
  onRoot([&] { text = IO::readText(path); });
  text = fromRoot(text);
  ParameterList list;
  std::vector<std::string> ignored;
  try {
    const IO::TakeSetting take = takeKeys(list, ignored);
    isJson(path, text) ? forEachJsonSetting(text, take, solver, dropsWeights)
                       : IO::forEachSetting(text, take);
    validateParameters(list);
  } catch (const std::exception& error) {
    throw Error(path + ": " + Details::withoutLibraryName(error.what()));
  }
  if (list.numParams() == 0 && ignored.empty() && solver.empty() && !dropsWeights)
    complain(path + ": the file holds no parameters");
  if (!ignored.empty())
    complain(path + ": ignoring \"" + ignored[0] + "\"" +
             (ignored.size() > 1 ? " and " + std::to_string(ignored.size() - 1) + " more" : "") +
             ": not an ischur: key");
  return list;
}

/// The value of a key of a valid list, in capitals, whatever its type.
std::string valueOf(const ParameterList& list, const std::string& name) {
  const std::string key = fullKey(name);
  if (!list.isParameter(key)) return Teuchos::StrUtils::allCaps(findParameter(key)->defaultValue);
  std::ostringstream text;
  text.precision(17);
  text << std::boolalpha << list.getEntry(key).getAny(false);
  return Teuchos::StrUtils::allCaps(text.str());
}

bool isSet(const ParameterList& list, const std::string& name) {
  const std::string value = valueOf(list, name);
  return value == "TRUE" || value == "1" || value == "ON" || value == "YES";
}

}  // namespace

void informLoader(ParameterList& list, Source& source) {
  source.blockSize = static_cast<int>(std::stod(valueOf(list, "block size")));
  source.subdomains = static_cast<int>(std::stod(valueOf(list, "subdomains")));
  if (list.isType<Teuchos::Array<int>>(fullKey("partition"))) {
    source.partition = list.get<Teuchos::Array<int>>(fullKey("partition")).toVector();
    list.remove(fullKey("partition"));
  } else if (list.isParameter(fullKey("row cells")) || list.isParameter(fullKey("row kinds")) ||
             list.isParameter(fullKey("field names"))) {
    throw Error("give the rows' cells and kinds in files, by --row-cells and --row-kinds or --fields");
  } else if (list.isParameter(fullKey("partition"))) {
    throw Error("\"ischur: partition\" must be an array of ints. To read it from a file, use --partition.");
  }
  // The loader's cut is the weighted, flat one. Any other is the library's work.
  const std::string method = valueOf(list, "method");
  const bool dissects = method == "NSSOR" || method == "NMILUR" || method == "NFF";
  for (const char* name :
       {"method", "preset", "partitioner", "regroup", "coarse", "matching", "symmetric", "pressure index"})
    source.cutKeys[fullKey(name)] = valueOf(list, name);
  if (!list.isParameter(fullKey("regroup")))
    source.cutKeys.erase(fullKey("regroup"));  // for the preset to set
  if (!source.rowCells.empty()) {  // cells move to where most of their rows are, and are cut there
    source.cut = false;
    source.blockSize = std::max(source.blockSize, 1);
    return;
  }
  source.cut = !dissects && !isSet(list, "repartition") && isSet(list, "weighted cut");
  const bool given = !source.partitionFile.empty() || !source.partition.empty();
  if (!source.cut && !dissects && !given && !source.isGenerated() &&
      !list.isParameter(fullKey("repartition")))
    list.set(fullKey("repartition"), true);
}

std::string fullKey(const std::string& key) { return isOurs(key) ? key : std::string(prefix) + " " + key; }

std::optional<ParameterInfo> findParameter(const std::string& key) {
  static const std::vector<ParameterInfo> all = describeParameters();
  for (const ParameterInfo& info : all)
    if (info.key == key) return info;
  return std::nullopt;
}

ParameterList settleParameters(Request& request) {
  ParameterList list;
  std::map<std::string, double> solver;
  for (const std::string& path : request.parameterFiles)
    list.setParameters(readFile(path, solver, request.dropsWeights));
  const auto take = [&](const std::string& key, const std::string& flag, auto& option, double factor = 1) {
    if (solver.count(key) > 0 && request.givenFlags.insert(flag).second)
      option = static_cast<std::decay_t<decltype(option)>>(std::min<double>(factor * solver[key], INT_MAX));
  };
  take("tol", "--tol", request.solve.tolerance);
  take("restart", "--restart", request.solve.restart);
  take("maxiter", "--max-iterations", request.solve.maxIterations, 2);  // Flow counts steps of BiCGStab
  for (const auto& [key, value] : request.settings) list.set(key, value);
  validateParameters(list);
  return list;
}

}  // namespace iSchur::Cli
