// Help that comes from the library's and the gallery's own tables.
#pragma once

#include <string>

#include "iSchur_Parameters.hpp"

namespace iSchur::Cli {

/// The manual's page of parameters, in Markdown.
std::string parameterReference();

/// The help of the flag that stands for a parameter.
std::string flagHelp(const ParameterInfo& parameter, bool listChoices);

std::string problemList();

}  // namespace iSchur::Cli
