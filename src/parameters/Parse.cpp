#include "parameters/Parse.hpp"

#include <Teuchos_ParameterList.hpp>
#include <algorithm>
#include <cctype>
#include <climits>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <sstream>

#include "iSchur_Error.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details {
namespace {

using Kind = Parameter::Kind;

/// Stands for the empty text, which no command line or table shows well.
constexpr const char* noText = "off";

std::string lowered(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

std::size_t editDistance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

constexpr auto openTruth = static_cast<double>(static_cast<int>(Truth::Open));

bool mayStayOpen(const Parameter& row) { return row.kind == Kind::Truth && row.get({}) == Value(openTruth); }

std::string rangeText(const Parameter& row) {
  if (row.kind == Kind::Truth) return mayStayOpen(row) ? "auto, true, false" : "true, false";
  if (row.kind == Kind::Set) return "auto, together, or numbers from 0 with commas";
  if (row.kind == Kind::Object) return "";
  if (row.kind == Kind::Text) return std::string(noText) + ", or a path";
  if (row.kind != Kind::Choice)
    return numberText(row.least) + (row.most == unbounded ? " or more" : " to " + numberText(row.most));
  std::string text;
  for (const std::string& name : row.names) text += (text.empty() ? "" : ", ") + name;
  return text;
}

std::string typeText(const Parameter& row) {
  const char* const plain[] = {"int", "double", "bool", "string", "string", "string"};
  return row.kind == Kind::Object ? row.names.front() : plain[static_cast<int>(row.kind)];
}

template <class... Numbers>
std::optional<double> numberOf(const Teuchos::ParameterEntry& entry) {
  std::optional<double> number;
  ((entry.isType<Numbers>() ? void(number = static_cast<double>(Teuchos::getValue<Numbers>(entry))) : void()),
   ...);
  return number;
}

/// It also reads the braces and brackets in which Teuchos and Python print a list.
std::optional<Value> setFromText(std::string text) {
  if (text == "auto" || text == "together") return text == "auto" ? UnknownSet() : allTogether();
  std::replace_if(
      text.begin(), text.end(), [](char c) { return std::string(",{}[]()").find(c) != std::string::npos; },
      ' ');
  std::istringstream stream(text);
  std::set<int> unknowns;
  for (int unknown = 0; !(stream >> std::ws).eof(); unknowns.insert(unknown))
    if (!(stream >> unknown) || unknown < 0) return std::nullopt;
  if (unknowns.empty()) return std::nullopt;
  return UnknownSet(unknowns.begin(), unknowns.end());
}

std::string setText(const UnknownSet& set) {
  std::string text;
  for (const int unknown : set) text += (text.empty() ? "" : ",") + std::to_string(unknown);
  return set.empty() ? "auto" : set == allTogether() ? "together" : text;
}

std::optional<Value> fromText(const Parameter& row, const std::string& given) {
  const std::string text = lowered(trimmed(given));
  if (row.kind == Kind::Choice) {
    for (std::size_t i = 0; i < row.names.size(); ++i)
      if (lowered(row.names[i]) == text) return static_cast<double>(i);
    return std::nullopt;
  }
  if (row.kind == Kind::Set) return setFromText(text);
  if (mayStayOpen(row) && text == "auto") return openTruth;
  if (row.kind == Kind::Truth && (text == "true" || text == "on" || text == "yes")) return 1.0;
  if (row.kind == Kind::Truth && (text == "false" || text == "off" || text == "no")) return 0.0;
  std::istringstream stream(text);
  stream.imbue(std::locale::classic());
  double number = 0;
  if (stream >> number && stream.eof()) return number;
  return std::nullopt;
}

std::optional<Value> valueOf(const Parameter& row, const Teuchos::ParameterEntry& entry) {
  if (row.kind == Kind::Text) {
    if (entry.isType<bool>())
      return Teuchos::getValue<bool>(entry) ? std::nullopt : std::optional<Value>(std::string());
    const std::string text = Teuchos::toString(entry.getAny());
    return text == noText ? std::string() : text;
  }
  if (entry.isType<std::string>()) return fromText(row, Teuchos::getValue<std::string>(entry));
  if (row.kind == Kind::Set) return setFromText(Teuchos::toString(entry.getAny()));
  if (entry.isType<bool>()) {
    // A bool has no third value, so defaultParameters() marks the one that stands for "auto".
    if (mayStayOpen(row) && entry.isDefault() && !Teuchos::getValue<bool>(entry)) return openTruth;
    // YAML reads "on" and "off" as truth values.
    const bool truth = Teuchos::getValue<bool>(entry);
    return fromText(row, truth ? "on" : "off");
  }
  if (row.kind == Kind::Choice) return std::nullopt;
  return numberOf<int, double, float, long, long long, unsigned, unsigned long, unsigned long long, short>(
      entry);
}

/// Stored lists hold every key of their release. Where one that has gone says what is now always so, they
/// stay valid.
bool isRetired(const std::string& key, const Teuchos::ParameterEntry& entry) {
  static const std::map<std::string, std::set<std::string>> retired{
      {"ischur: cycle", {"auto", "v"}}, {"ischur: lumping", {"auto", "off", "false", "0"}}};
  const auto found = retired.find(key);
  if (found == retired.end()) return false;
  if (found->second.count(lowered(trimmed(Teuchos::toString(entry.getAny())))) > 0) return true;
  throw Error("iSchur: \"" + key + "\" is no longer a parameter. Leave it out.");
}

bool isAllowed(const Parameter& row, const Value& given) {
  if (row.kind == Kind::Choice || !std::holds_alternative<double>(given)) return true;
  const double value = std::get<double>(given);
  if (row.kind == Kind::Truth) return value == 0 || value == 1 || given == row.get({});
  if (row.kind == Kind::Integer && (value != std::floor(value) || value > INT_MAX)) return false;
  return value >= row.least && value <= row.most;
}

void readSublist(const std::string& name, const Teuchos::ParameterList& sublist, GivenValues& given) {
  for (const auto& item : sublist) {
    const std::string& key = item.first;
    const Teuchos::ParameterEntry& entry = item.second;
    if (entry.isList()) throw Error("iSchur: \"" + name + "\" cannot hold another list.");
    const std::string own = parameterFor(fullKey(key)).key;
    readValues(Teuchos::ParameterList().setEntry(name + own.substr(own.find(':')), entry), given);
  }
}

}  // namespace

std::string numberText(double number, int digits) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << number;
  return text.str();
}

const Parameter& parameterFor(const std::string& key) {
  const auto& table = parameterTable();
  const auto found =
      std::find_if(table.begin(), table.end(), [&](const Parameter& row) { return row.key == key; });
  if (found != table.end()) return *found;
  const auto nearest =
      std::min_element(table.begin(), table.end(), [&](const Parameter& a, const Parameter& b) {
        return editDistance(lowered(key), a.key) < editDistance(lowered(key), b.key);
      });
  throw Error("iSchur: unknown parameter \"" + key + "\". Did you mean \"" + nearest->key + "\"?");
}

std::string valueText(const Parameter& row, const Options& options) {
  if (row.kind == Kind::Object) return "none";
  if (row.kind == Kind::Text) {
    const std::string text = std::get<std::string>(row.get(options));
    return text.empty() ? noText : text;
  }
  if (row.kind == Kind::Set) return setText(std::get<UnknownSet>(row.get(options)));
  const double value = std::get<double>(row.get(options));
  if (row.kind == Kind::Choice) return row.names.at(static_cast<std::size_t>(value));
  if (row.kind == Kind::Truth) return value == openTruth ? "auto" : value != 0 ? "true" : "false";
  return numberText(value, 12);
}

std::optional<std::string> fieldOfSublist(const std::string& key) {
  const std::string start = "ischur: field ";
  return key.rfind(start, 0) == 0 ? std::optional(trimmed(key.substr(start.size()))) : std::nullopt;
}

FieldKey splitFieldKey(const std::string& key) {
  const std::size_t colon = key.rfind(':');
  const std::optional<std::string> field = fieldOfSublist(key.substr(0, colon));
  return {field, field ? fullKey(trimmed(key.substr(colon + 1))) : key};
}

void readValue(const std::string& key, const std::string& value, GivenValues& given) {
  const std::string own = splitFieldKey(fullKey(key)).key;
  if (isRetired(own, Teuchos::ParameterEntry(value))) return;
  const Parameter& row = parameterFor(own);
  if (row.kind == Kind::Object)
    throw Error("iSchur: \"" + row.key + "\" is a " + typeText(row) + ", and cannot be given as text.");
  readValues(Teuchos::ParameterList().set(fullKey(key), value), given);
}

void readValues(const Teuchos::ParameterList& list, GivenValues& given) {
  for (auto item = list.begin(); item != list.end(); ++item) {
    const std::string& key = list.name(item);
    const Teuchos::ParameterEntry& entry = list.entry(item);
    if (lowered(trimmed(key)).rfind("ischur:", 0) != 0) continue;
    if (entry.isList() && fieldOfSublist(key)) {
      readSublist(key, list.sublist(key), given);
      continue;
    }
    const auto [field, own] = splitFieldKey(key);
    if (isRetired(own, entry)) continue;
    const Parameter& row = parameterFor(own);
    if (row.kind == Kind::Object && field && own != "ischur: near null space")
      throw Error("iSchur: \"" + own + "\" is for the whole matrix, and not for the field \"" + *field +
                  "\".");
    if (row.kind == Kind::Object) continue;
    const std::optional<Value> value = valueOf(row, entry);
    if (!value || !isAllowed(row, *value)) {
      std::ostringstream text;
      text << "iSchur: \"" << key << "\" is \"" << entry.getAny() << "\", but must be "
           << (row.kind == Kind::Integer ? "a whole number, "
               : row.kind == Kind::Real  ? "a number, "
                                         : "one of ")
           << rangeText(row) << '.';
      throw Error(text.str());
    }
    given[field ? "ischur: field " + *field + own.substr(own.find(':')) : key] = *value;
  }
}

Options toOptions(const GivenValues& given, Options options) {
  const auto setGiven = [&] {
    for (const auto& [full, value] : given) {
      const auto [field, key] = splitFieldKey(full);
      field ? void(options.ofFields[*field][key] = value) : parameterFor(key).set(options, value);
    }
  };
  setGiven();
  applyPreset(options);
  const MethodKind method = options.method;  // a preset settles "auto", also where that was given
  setGiven();
  options.method = method;
  return options;
}

void requireSameOnAllRanks(const Communicator& comm, const Options& options) {
  std::vector<double> bounds;
  for (const Parameter& row : parameterTable()) {
    const Value given = row.get && row.key != "ischur: memory limit" ? row.get(options) : 0.0;
    const auto* number = std::get_if<double>(&given);
    const double value =
        number != nullptr ? *number : static_cast<double>(std::hash<std::string>()(valueText(row, options)));
    bounds.insert(bounds.end(), {value, -value});
  }
  std::string sublists;
  for (const auto& [field, keys] : options.ofFields)
    for (const auto& [key, value] : keys)
      sublists += field + key + (key == "ischur: memory limit" ? "" : choiceName(toOptions(keys), key));
  const auto digest = static_cast<double>(std::hash<std::string>()(sublists));
  bounds.insert(bounds.end(), {digest, -digest});
  comm.maxInPlace(bounds.data(), static_cast<int>(bounds.size()));
  if (bounds.back() != -bounds[bounds.size() - 2])
    throw Error("iSchur: the parameters of a field differ between the ranks.");
  for (std::size_t i = 0; i < parameterTable().size(); ++i)
    if (bounds[2 * i] != -bounds[2 * i + 1])
      throw Error("iSchur: \"" + parameterTable()[i].key + "\" differs between the ranks.");
}

bool operator==(const Options& a, const Options& b) {
  const auto& table = parameterTable();
  return a.ofFields == b.ofFields && std::all_of(table.begin(), table.end(), [&](const Parameter& row) {
           return !row.get || row.get(a) == row.get(b);
         });
}

}  // namespace iSchur::Details

namespace iSchur {

using Details::Kind;
using Details::Parameter;

std::vector<ParameterInfo> describeParameters() {
  std::vector<ParameterInfo> all;
  for (const Parameter& row : Details::parameterTable())
    all.push_back({row.key, Details::typeText(row), Details::valueText(row, {}), Details::rangeText(row),
                   row.help, row.group});
  return all;
}

Teuchos::ParameterList defaultParameters() {
  Teuchos::ParameterList list("iSchur");
  for (const Parameter& row : Details::parameterTable()) {
    const auto number = [&] { return std::get<double>(row.get({})); };
    if (row.kind == Kind::Choice || row.kind == Kind::Set || row.kind == Kind::Text)
      list.set(row.key, Details::choiceName({}, row.key), row.help);
    if (row.kind == Kind::Truth)
      list.setEntry(row.key,
                    Teuchos::ParameterEntry(number() > 0, Details::mayStayOpen(row), false, row.help));
    if (row.kind == Kind::Integer) list.set(row.key, static_cast<int>(number()), row.help);
    if (row.kind == Kind::Real) list.set(row.key, number(), row.help);
  }
  return list;
}

void validateParameters(const Teuchos::ParameterList& list) {
  Details::GivenValues given;
  Details::readValues(list, given);
}

}  // namespace iSchur
