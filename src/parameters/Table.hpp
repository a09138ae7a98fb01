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
  /// An Object is an array, a vector or a function, which the Tpetra layer takes from the list.
  enum class Kind { Integer, Real, Truth, Choice, Object };

  std::string key, help;
  Kind kind = Kind::Object;
  double least = 0, most = 0;
  std::vector<std::string> names;  ///< of the choices; of an Object, its type

  /// All other kinds pass as a double; a choice as its position.
  std::function<double(Options)> get;
  std::function<void(Options&, double)> set;
};

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// A row for the field that `field` returns a reference to, of type int, double, bool or an enumeration.
template <class Field>
Parameter parameter(const std::string& name, Field field, const std::string& help) {
  using T = std::remove_reference_t<std::invoke_result_t<Field, Options&>>;
  Parameter row;
  row.key = "ischur: " + name;
  row.help = help;
  row.kind = std::is_enum_v<T>         ? Parameter::Kind::Choice
             : std::is_same_v<T, bool> ? Parameter::Kind::Truth
             : std::is_integral_v<T>   ? Parameter::Kind::Integer
                                       : Parameter::Kind::Real;
  using Number = std::conditional_t<std::is_enum_v<T>, int, T>;
  row.get = [field](Options options) { return static_cast<double>(static_cast<Number>(field(options))); };
  row.set = [field](Options& options, double value) {
    field(options) = static_cast<T>(static_cast<Number>(value));
  };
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

#define ISCHUR_FIELD(path) ([](::iSchur::Details::Options & options) -> auto& { return options.path; })

const std::vector<Parameter>& parameterTable();

/// The rows that the families keep beside their code.
std::vector<Parameter> nestedParameters();
std::vector<Parameter> pbilumParameters();

/// Sets what the method and the preset imply, before the other keys of a list are read.
void applyPreset(Options& options);

/// How the table spells the current value of a choice.
std::string choiceName(const Options& options, const std::string& key);

}  // namespace iSchur::Details
