#pragma once

#include <map>
#include <string>

#include "iSchur_Parameters.hpp"
#include "parallel/Communicator.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// The plain values that were given, by key, in the form that Parameter::set takes.
using GivenValues = std::map<std::string, Value>;

/// Adds the plain values of `list` to `given`. Throws Error for an unknown "ischur:" key or a bad value.
void readValues(const Teuchos::ParameterList& list, GivenValues& given);

/// The same for one key, which may lack its "ischur: ".
void readValue(const std::string& key, const std::string& value, GivenValues& given);

/// The defaults, under the preset, under the given values.
Options toOptions(const GivenValues& given);

/// Collective. Ranks that took different paths would hang, so this throws Error if their options differ.
void requireSameOnAllRanks(const Communicator& comm, const Options& options);

bool operator==(const Options& a, const Options& b);

}  // namespace iSchur::Details
