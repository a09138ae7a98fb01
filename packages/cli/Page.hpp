#pragma once

#include "cli/Outcome.hpp"

namespace iSchur::Cli {

/// A solve as one page of HTML, which has no script and loads nothing. Its size is bounded whatever the
/// matrix.
std::string writePage(const Request& request, const Outcome& outcome);

}  // namespace iSchur::Cli
