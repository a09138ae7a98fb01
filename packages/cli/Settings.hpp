// From flags and files to the preconditioner's parameter list.
#pragma once

#include "cli/Request.hpp"
#include "iSchur_Parameters.hpp"

namespace iSchur::Cli {

/// The key with "ischur: " in front, whether or not it had that.
std::string fullKey(const std::string& key);

std::optional<ParameterInfo> findParameter(const std::string& key);

/// Collective. The files, then --set, then the flags, validated. A file of Flow's also sets the Krylov solver
/// of `request`, as far as no flag has.
Teuchos::ParameterList settleParameters(Request& request);

/// Passes on to `source` what the loader must know.
void informLoader(Teuchos::ParameterList& list, Source& source);

}  // namespace iSchur::Cli
