#pragma once

#include "cli/Outcome.hpp"

namespace iSchur::Cli {

/// The pattern of the cells as SVG, with the interiors first, subdomain by subdomain, and the interface last.
/// Its size is bounded whatever the matrix.
std::string plotSplit(const std::string& title, const IO::SparseRows& matrix, int blockSize,
                      const Split& split);

}  // namespace iSchur::Cli
