#include "cli/SavedFolder.hpp"

#include <climits>
#include <filesystem>
#include <numeric>

#include "cli/Input.hpp"
#include "cli/Ranks.hpp"
#include "cli/Subject.hpp"
#include "iSchur_Error.hpp"
#include "io/Read.hpp"
#include "saving/SavedSolve.hpp"

namespace iSchur::Cli {

bool isSavedSolve(const Source& source) {
  std::error_code unknown;
  return fromRoot(static_cast<long long>(!source.isGenerated() &&
                                         std::filesystem::is_directory(source.matrix, unknown))) != 0;
}

SavedFolder::SavedFolder(const Source& source) : source_(source) {
  const std::string path = std::filesystem::path(source.matrix) / "solve.json";
  std::string text;
  onRoot([&] {
    if (!std::filesystem::exists(path))
      throw Error(
          source.matrix +
          ": this folder has no solve.json, so it is no saved solve. Those are named solve-1 and so on.");
    text = IO::readText(path);
  });
  facts_ = nlohmann::ordered_json::parse(fromRoot(text));
  if (const int format = facts_.at("format"); format > Details::savedFormat)
    throw Error(path + ": it has the format " + std::to_string(format) + ", and needs a newer iSchur");
  std::vector<int> cells = facts_.at("rows_of_ranks");
  rows_ = std::accumulate(cells.begin(), cells.end(), 0LL);
  blockSize_ = facts_.at("block_size");
  if (blockSize_ < 1 || rows_ < 1 || rows_ > INT_MAX ||
      std::any_of(cells.begin(), cells.end(), [&](int rows) { return rows < 0 || rows % blockSize_ != 0; }))
    throw Error(path +
                ": \"rows_of_ranks\" must be whole cells of \"block_size\" rows, and under 2^31 in all");
  for (int& count : cells) count /= blockSize_;
  hasSameRanks_ = static_cast<int>(cells.size()) == rankCount();
  layout_ = hasSameRanks_ ? Layout::consecutive(cells, blockSize_)
                          : Layout::even(rows_ / blockSize_, rankCount(), blockSize_);
}

std::string SavedFolder::pathOf(const std::string& name) const {
  return std::filesystem::path(source_.matrix) / (name + ".mtx");
}

bool SavedFolder::has(const std::string& name) const {
  const auto& files = facts_.at("files");
  return std::find(files.begin(), files.end(), name + ".mtx") != files.end();
}

IO::SparseRows SavedFolder::matrix(const std::string& name) const {
  IO::SparseRows whole;
  onRoot([&] {
    Source file = source_;
    file.matrix = pathOf(name);
    whole = name == "matrix" ? readMatrix(file) : IO::readMatrix(file.matrix);
    if (whole.globalRows != rows_ || whole.globalColumns != rows_)
      throw Error(file.matrix + ": it must have the " + std::to_string(rows_) +
                  " rows and columns that solve.json gives");
  });
  return rankCount() > 1 ? layout_.handOut(whole) : std::move(whole);
}

IO::DenseColumns SavedFolder::vectors(const std::string& name) const {
  IO::DenseColumns all;
  onRoot([&] { all = IO::readVectors(pathOf(name), rows_); });
  return layout_.handOut(all);
}

IO::DenseColumns SavedFolder::ofAllCells(const std::string& name) const {
  IO::DenseColumns all;
  onRoot([&] { all = IO::readVectors(pathOf(name), rows_ / blockSize_); });
  return all;
}

std::vector<int> SavedFolder::partition() const {
  IO::DenseColumns all;
  onRoot([&] {
    const long long rows = IO::readMatrix(pathOf("partition")).globalRows;
    all = readWholeNumbers(pathOf("partition"), rows == rows_ ? rows : rows_ / blockSize_);
  });
  if (fromRoot(static_cast<long long>(all.rows)) != rows_)
    return layout_.handOut(std::vector<int>(all.values.begin(), all.values.end()));
  all = layout_.handOut(all);
  return {all.values.begin(), all.values.end()};
}

}  // namespace iSchur::Cli
