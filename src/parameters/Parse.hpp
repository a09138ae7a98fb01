#pragma once

#include <optional>
#include <string>

#include "iSchur_Parameters.hpp"
#include "parallel/Communicator.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// The field and the full key in "ischur: field NAME: KEY", which is how a sublist's keys are kept, and how
/// they are given as text. A key of any other form has no field.
struct FieldKey {
  std::optional<std::string> field;
  std::string key;
};
FieldKey splitFieldKey(const std::string& key);

/// The name in "ischur: field NAME".
std::optional<std::string> fieldOfSublist(const std::string& key);

/// Adds the plain values of `list` to `given`. Throws Error for an unknown "ischur:" key or a bad value.
void readValues(const Teuchos::ParameterList& list, GivenValues& given);

/// The same for one key, which may lack its "ischur: ".
void readValue(const std::string& key, const std::string& value, GivenValues& given);

/// The defaults or other `options`, under the preset, under the given values.
Options toOptions(const GivenValues& given, Options options = {});

/// Collective. Ranks that took different paths would hang, so this throws Error if their options differ.
void requireSameOnAllRanks(const Communicator& comm, const Options& options);

bool operator==(const Options& a, const Options& b);

}  // namespace iSchur::Details
