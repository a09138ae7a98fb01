#include "policy/BlockSize.hpp"

#include <cmath>

#include "kernels/Scattered.hpp"

namespace iSchur::Details {
namespace {

using Kernels::glance, Kernels::sample;

/// A compositional model has some twenty unknowns in a cell, and a cubic element 64.
constexpr int largestGuess = 64;

/// A true cell is nearly as densely filled as its parts are. Two cells in one run fill about half as much.
constexpr double nearlyAsDense = 0.8;

/// A cell's own block is fuller than this. Five rows along a line of a scalar grid fill 0.52 of theirs.
constexpr double mostlyFilled = 0.6;

/// The blocks of finite elements are denser than this, and those of rows that share no neighbour are full.
constexpr double denseBlocks = 0.5, fullBlocks = 0.95;

/// Of a cell's neighbours, its fullest row reaches this share, which leaves room for wells.
constexpr double reach = 0.98;

/// Rows share a column if it holds more entries than this on average, and not just the odd second one.
constexpr double shared = 1.1;

/// The shares that a glance finds may be off by this factor.
constexpr double glanceError = 1.1;

/// Rounding in a file, or a little convection, lets a diffusion's couplings pass its diagonal by this factor.
constexpr double diffusionExcess = 1.1;

/// Sums over the cells that one block size would make. Cells that couple to no other say nothing.
enum Count { Excluded, Cells, Entries, DiagonalEntries, Blocks, BlocksOfFullestRow, OuterColumns, NumCounts };

double densityOf(const double* count, double b) { return count[Entries] / (count[Blocks] * b * b); }

/// Blocks may be only partly stored, but in a true cell some equation reaches all of its neighbours, and the
/// diagonal block is mostly there, or as with finite elements the others are. Shares count `slack` times.
bool isPlausible(const double* count, double b, double slack = 1) {
  const double density = slack * densityOf(count, b),
               filled = slack * count[DiagonalEntries] / (count[Cells] * b * b);
  // Where the rows of a cell share no neighbour, they may as well be a short line of a scalar grid.
  const bool shares = slack * (count[Entries] - count[DiagonalEntries]) > shared * count[OuterColumns];
  return slack * count[BlocksOfFullestRow] > reach * count[Blocks] && density * b > shared &&
         (shares ? filled > mostlyFilled || density > denseBlocks : filled > fullBlocks);
}

/// A glance settles most sizes: their blocks are all full, or far from plausible.
bool isSettled(const double* count, double b) {
  const double rows = count[Cells] * b;
  return rows >= sample ||
         (rows >= glance && (densityOf(count, b) == 1 || !isPlausible(count, b, glanceError)));
}

/// Counts distinct numbers, in a fraction of the time that sorting them takes.
class Distinct {
 public:
  /// For at most so many.
  void start(std::size_t most) {
    for (bits_ = 4; std::size_t{1} << bits_ < 2 * most;) ++bits_;
    slots_.resize(std::max(slots_.size(), std::size_t{1} << bits_));
    ++round_;
    count_ = 0;
  }

  void add(Global number) {
    std::size_t at = static_cast<std::uint64_t>(number) * 0x9E3779B97F4A7C15 >> (64 - bits_);
    for (; slots_[at].second == round_; at = (at + 1) & ((std::size_t{1} << bits_) - 1))
      if (slots_[at].first == number) return;
    slots_[at] = {number, round_};
    ++count_;
  }

  double count() const { return count_; }

 private:
  std::vector<std::pair<Global, int>> slots_;
  int bits_ = 0, round_ = 0, count_ = 0;
};

void sampleRuns(const UserRows& rows, const RowNumbering& numbering, std::size_t b, double* counts) {
  counts[Excluded] = static_cast<double>(rows.numRows % b);
  const auto cells = static_cast<Index>(rows.numRows / b);
  Distinct ofCell, ofRow, outer;
  double seen = 0;
  for (const std::size_t cell : Kernels::Scattered(cells)) {
    if (counts[Excluded] > 0 || isSettled(counts, static_cast<double>(b))) break;
    ++seen;
    const std::size_t entries = rows.offsets[(cell + 1) * b] - rows.offsets[cell * b];
    if (entries <= b || entries > Kernels::Pattern::longRow * b * b) continue;
    const Global own = numbering.rows.first() / b + cell;
    double fullest = 0, inDiagonal = 0, inRow = 0;
    ofCell.start(entries);
    outer.start(entries);
    const int *before = nullptr, *begin = rows.columns + rows.offsets[cell * b];
    for (std::size_t row = cell * b; row < (cell + 1) * b; ++row) {
      const int* end = rows.columns + rows.offsets[row + 1];
      if (before == nullptr || !std::equal(before, begin, begin, end)) {
        ofRow.start(end - begin);
        inRow = 0;
        for (const int* entry = begin; entry < end; ++entry) {
          const Global column = numbering.ofColumn[*entry], other = column / static_cast<Global>(b);
          ofRow.add(other);
          ofCell.add(other);
          other != own ? outer.add(column) : void(++inRow);
        }
        fullest = std::max(fullest, ofRow.count());
      }
      inDiagonal += inRow;
      before = std::exchange(begin, end);
    }
    counts[Cells] += 1;
    counts[Entries] += entries;
    counts[DiagonalEntries] += inDiagonal;
    counts[OuterColumns] += outer.count();
    counts[Blocks] += ofCell.count();
    counts[BlocksOfFullestRow] += fullest;
  }
  for (int count = Cells; count < NumCounts && seen > 0; ++count) counts[count] *= cells / seen;
}

/// Whether in a sample of the rows every coupling is there and is against the diagonal, and together they
/// do not clearly outweigh it. No system of several fields is so, and a grid two or three cells wide has the
/// pattern of one.
bool isOneDiffusion(const UserRows& rows, const RowNumbering& numbering) {
  bool holds = true;
  int taken = 0;
  for (const Index row : Kernels::Scattered(static_cast<Index>(rows.numRows))) {
    if (!holds || taken == sample) break;
    const auto isDiagonal = [&](std::size_t k) {
      return numbering.ofColumn[rows.columns[k]] == numbering.rows.first() + row;
    };
    double diagonal = 0, rest = 0;
    for (std::size_t k = rows.offsets[row]; k < rows.offsets[row + 1]; ++k)
      (isDiagonal(k) ? diagonal : rest) += rows.values.host()[k];
    for (std::size_t k = rows.offsets[row]; k < rows.offsets[row + 1]; ++k)
      holds = holds && (isDiagonal(k) || rows.values.host()[k] * diagonal < 0);
    holds = holds && diagonal != 0 && std::abs(rest) <= diffusionExcess * std::abs(diagonal);
    taken += static_cast<int>(rest != 0);
  }
  return !numbering.rows.comm().any(!holds);
}

std::pair<int, std::string> guessBlockSize(const UserRows& rows, const RowNumbering& numbering) {
  double counts[largestGuess + 1][NumCounts] = {};
  for (int b = 2; b <= largestGuess; ++b) sampleRuns(rows, numbering, b, counts[b]);
  numbering.rows.comm().sumInPlace(&counts[0][0], (largestGuess + 1) * NumCounts);

  std::pair best(1, "No run of 2 to " + std::to_string(largestGuess) + " rows shares its neighbours.");
  double bestDensity = 0;
  for (int b = 2; b <= largestGuess; ++b) {
    if (counts[b][Excluded] > 0 || counts[b][Blocks] == 0 || !isPlausible(counts[b], b)) continue;
    const double density = densityOf(counts[b], b);
    if (density < nearlyAsDense * bestDensity) continue;
    best = {b, "Runs of that many rows share their neighbours, and store " + percent(density) +
                   " of their blocks."};
    bestDensity = std::max(bestDensity, density);
  }
  if (best.first == 1 || !isOneDiffusion(rows.onHost(), numbering)) return best;
  return {1, "Runs of rows share their neighbours, but every row is that of one diffusion on a narrow grid."};
}

/// The rows for each entry of a partition, if that is one plausible number on all ranks; else 0.
int rowsForEach(const std::vector<int>& partition, const Distribution& rows) {
  const auto entries = static_cast<Global>(partition.size());
  const Global run = rows.comm().max(entries > 0 ? rows.localSize() / entries : 0);
  return rows.comm().any(run > largestGuess || entries * run != rows.localSize()) ? 0 : static_cast<int>(run);
}

}  // namespace

int chooseBlockSize(Recipe& recipe, const UserRows& rows, const RowNumbering& numbering,
                    const UserData& data) {
  if (rows.entryBlockSize > 0 || !recipe.isOpen(&Options::blockSize)) {
    recipe.choose(&Options::blockSize, rows.entryBlockSize, "The matrix is stored in blocks of that size.");
  } else if (data.rowCells) {
    recipe.choose(&Options::blockSize, 1, "The cells are stated row by row.");
  } else {
    const auto [size, reason] = guessBlockSize(rows, numbering);
    const int run = data.partition ? rowsForEach(*data.partition, numbering.rows) : 0;
    recipe.choose(
        &Options::blockSize, run > 0 ? run : size,
        run > 0 && run != size ? "The partition has an entry for each run of that many rows." : reason);
  }
  return recipe.options().blockSize;
}

}  // namespace iSchur::Details
