#pragma once

#include "cli/Request.hpp"
#include "io/OutputFile.hpp"

namespace iSchur::Cli {

struct Generated {
  long long rows = 0;
  long long entries = 0;
  int blockSize = 0;
};

/// Collective. Each rank builds its own rows, and the root writes them, one rank's at a time. The files are
/// the root's; `rhs` may be empty.
Generated generate(const Source& source, std::optional<IO::OutputFile>& matrix,
                   std::optional<IO::OutputFile>& rhs);

}  // namespace iSchur::Cli
