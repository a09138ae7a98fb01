#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace iSchur::Cli {

/// Where a system comes from, and how it is laid over the ranks. It is the same on every rank.
struct Source {
  std::string matrix;  ///< a file; with `size`, a problem of the gallery
  std::string size;
  std::optional<double> reynolds;
  std::string rhs;                          ///< a file; without one, b is the problem's own, or A 1
  std::string initial, rowCells, rowKinds;  ///< files with a number for each row
  std::string fields;                       ///< a file with a name for each row

  int blockSize = 0;   ///< 0: what the source states, or else what the pattern suggests
  int subdomains = 0;  ///< 0: one per rank and thread
  /// The subdomain of every cell, in a file or at hand. It takes the place of the cut.
  std::string partitionFile;
  std::vector<int> partition;
  /// If false, and for a generated problem, ranks get consecutive cells and the cut is left to the library.
  bool cut = true;
  std::map<std::string, std::string> cutKeys;  ///< the preconditioner's parameters that bear on the cut

  bool keepWhole = false;                            ///< rank 0 also keeps all rows
  std::function<void(const std::string&)> progress;  ///< told on rank 0 what is going on

  bool isGenerated() const { return !size.empty(); }
};

}  // namespace iSchur::Cli
