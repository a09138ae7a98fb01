// The one definition of every parameter. Parsing, validation, --help and the manual all read it.
#pragma once

#include <functional>
#include <limits>
#include <string>
#include <type_traits>
#include <vector>

#include "parameters/Options.hpp"

namespace iSchur::Details {

struct Parameter {
  /// An Object is an array, a vector or a function, which a door takes in its own way.
  enum class Kind { Integer, Real, Truth, Choice, Set, Text, Object };

  std::string key, help, group;
  Kind kind = Kind::Object;
  double least = 0, most = 0;
  bool isLackedByPbilum = false;   ///< it names a part of the level-based factors or of a coarse space
  std::vector<std::string> names;  ///< of the choices; of an Object, its type

  /// For all other kinds: where the value lies within Options, in bytes, and the way to it.
  std::ptrdiff_t offset = -1;
  std::function<Value(const Options&)> get;
  std::function<void(Options&, const Value&)> set;
};

template <class T>
std::ptrdiff_t offsetIn(const Options& options, const T& field) {
  return reinterpret_cast<const char*>(&field) - reinterpret_cast<const char*>(&options);
}

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// A row for the field that `field` returns a reference to, of type int, double, bool, UnknownSet, string or
/// an enumeration.
template <class Field>
Parameter parameter(const std::string& name, Field field, const std::string& help) {
  using T = std::remove_reference_t<std::invoke_result_t<Field, Options&>>;
  Parameter row;
  row.key = "ischur: " + name;
  row.help = help;
  row.kind = std::is_same_v<T, bool> || std::is_same_v<T, Truth> ? Parameter::Kind::Truth
             : std::is_same_v<T, UnknownSet>                     ? Parameter::Kind::Set
             : std::is_same_v<T, std::string>                    ? Parameter::Kind::Text
             : std::is_enum_v<T>                                 ? Parameter::Kind::Choice
             : std::is_integral_v<T>                             ? Parameter::Kind::Integer
                                                                 : Parameter::Kind::Real;
  const Options any;
  row.offset = offsetIn(any, field(any));
  if constexpr (std::is_class_v<T>) {
    row.get = field;
    row.set = [field](Options& options, const Value& value) { field(options) = std::get<T>(value); };
  } else {
    using Number = std::conditional_t<std::is_enum_v<T>, int, T>;
    row.get = [field](const Options& options) {
      return static_cast<double>(static_cast<Number>(field(options)));
    };
    row.set = [field](Options& options, const Value& value) {
      field(options) = static_cast<T>(static_cast<Number>(std::get<double>(value)));
    };
  }
  return row;
}

template <class Field>
Parameter parameter(const std::string& name, Field field, double least, double most,
                    const std::string& help) {
  Parameter row = parameter(name, field, help);
  row.least = least;
  row.most = most;
  return row;
}

template <class Field>
Parameter parameter(const std::string& name, Field field, const std::vector<std::string>& names,
                    const std::string& help) {
  Parameter row = parameter(name, field, help);
  row.names = names;
  return row;
}

Parameter object(const std::string& name, const std::string& type, const std::string& help);

#define ISCHUR_FIELD(path) ([](auto& options) -> auto& { return options.path; })

const std::vector<Parameter>& parameterTable();

/// The row of a full key. Throws an Error that names the nearest one.
const Parameter& parameterFor(const std::string& key);

/// The first key by which `given` asks for something that PBILUM does not have, or null.
const Parameter* findKeyThatPbilumLacks(const Options& given);

/// The key with "ischur: " in front, whether or not it had that.
std::string fullKey(const std::string& key);

/// The groups of the table.
std::vector<Parameter> methodParameters();
std::vector<Parameter> layoutParameters();
std::vector<Parameter> coarseParameters();
std::vector<Parameter> cycleParameters();
std::vector<Parameter> schwarzParameters();
std::vector<Parameter> pbilumParameters();
std::vector<Parameter> savingParameters();

/// Sets what the method and the preset imply, before the other keys of a list are read.
void applyPreset(Options& options);

/// Whose settings a preset has made, and which; empty without one.
std::string describePreset(const GivenValues& given);

/// A value as a file would spell it.
std::string valueText(const Parameter& row, const Options& options);
std::string numberText(double number, int digits = 6);

/// How the table spells the current value of a choice.
std::string choiceName(const Options& options, const std::string& key);

}  // namespace iSchur::Details
