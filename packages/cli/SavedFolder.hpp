// The folder of a saved solve, as each rank's share of its arrays. All is collective.
#pragma once

#include <nlohmann/json.hpp>

#include "cli/Layout.hpp"
#include "cli/Source.hpp"

namespace iSchur::Cli {

class SavedFolder {
 public:
  /// Throws Error unless it is of a format that this release knows.
  explicit SavedFolder(const Source& source);

  const nlohmann::ordered_json& facts() const { return facts_; }

  /// As many ranks as then get the same rows, and else equal runs of them.
  bool hasSameRanks() const { return hasSameRanks_; }
  int blockSize() const { return blockSize_; }

  bool has(const std::string& name) const;
  IO::SparseRows matrix(const std::string& name) const;
  IO::DenseColumns vectors(const std::string& name) const;

  /// On the root alone, with a row for each cell.
  IO::DenseColumns ofAllCells(const std::string& name) const;

  std::vector<int> handOut(const std::vector<int>& valueOfCell) const { return layout_.handOut(valueOfCell); }

  /// Of an array with a number for each cell, or for each row.
  std::vector<int> partition() const;

 private:
  std::string pathOf(const std::string& name) const;

  Source source_;
  nlohmann::ordered_json facts_;
  long long rows_ = 0;
  int blockSize_ = 1;
  bool hasSameRanks_ = false;
  Layout layout_;
};

}  // namespace iSchur::Cli
