#include "policy/BlockSize.hpp"

#include <cmath>

#include "kernels/Survey.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

constexpr int largestGuess = 64;

/// A larger size is tried only on rows that are twice as long, since a sample of it costs its square.
constexpr std::size_t largestAlways = 16;

/// Sums over a sample of the cells that one block size would make.
enum Count { Excluded, Cells, Entries, DiagonalEntries, Blocks, BlocksOfFullestRow, OuterColumns, NumCounts };

/// A few cells settle most sizes: their blocks are all full, or far from plausible. Looking at all the
/// samples for each size would take a small system longer than its solve.
bool isSettled(const double* counts, std::size_t b) {
  const auto size = static_cast<double>(b * b);
  return counts[Entries] == counts[Blocks] * size || counts[BlocksOfFullestRow] < 0.9 * counts[Blocks] ||
         (counts[DiagonalEntries] < 0.45 * counts[Cells] * size &&
          counts[Entries] < 0.45 * counts[Blocks] * size);
}

void sample(const UserRows& rows, const RowNumbering& numbering, std::size_t b, double* counts) {
  if (rows.numRows % b != 0 ||
      (b > largestAlways && rows.numRows > 0 && rows.offsets[rows.numRows] < 2 * b * rows.numRows)) {
    counts[Excluded] = 1;
    return;
  }
  constexpr std::size_t few = 16, enough = 200, longRow = 5000;
  const std::size_t cells = rows.numRows / b, samples = std::min(cells, enough);
  std::vector<Global> ofCell, ofRow, outer;
  std::size_t s = 0;
  for (const std::size_t cell : Kernels::Scattered(static_cast<Index>(cells), static_cast<Index>(samples))) {
    if (s % few == 0 && s > 0 && isSettled(counts, b)) break;
    ++s;
    const Global own = numbering.rows.first() / b + cell;
    if (rows.offsets[(cell + 1) * b] - rows.offsets[cell * b] > longRow * b) continue;
    std::size_t fullest = 0;
    ofCell.clear();
    outer.clear();
    for (std::size_t row = cell * b; row < (cell + 1) * b; ++row) {
      ofRow.clear();
      for (std::size_t entry = rows.offsets[row]; entry < rows.offsets[row + 1]; ++entry) {
        const Global column = numbering.ofColumn[rows.columns[entry]];
        if (ofRow.emplace_back(column / b) != own) outer.push_back(column);
      }
      counts[Entries] += ofRow.size();
      counts[DiagonalEntries] += std::count(ofRow.begin(), ofRow.end(), own);
      sortUnique(ofRow);
      fullest = std::max(fullest, ofRow.size());
      ofCell.insert(ofCell.end(), ofRow.begin(), ofRow.end());
    }
    sortUnique(ofCell);
    sortUnique(outer);
    counts[OuterColumns] += outer.size();
    counts[Cells] += 1;
    counts[Blocks] += ofCell.size();
    counts[BlocksOfFullestRow] += fullest;
  }
  for (int count = Cells; count < NumCounts && s > 0; ++count)
    counts[count] *= static_cast<double>(cells) / static_cast<double>(s);
}

/// Whether in a sample of the rows every coupling is there and is against the diagonal, and the diagonal
/// outweighs them. No system of several fields is so, and a grid two or three cells wide has the pattern of
/// one.
bool isOneDiffusion(const UserRows& rows, const RowNumbering& numbering) {
  const auto count = static_cast<Index>(rows.numRows);
  bool holds = true;
  for (const Index row : Kernels::Scattered(count, 200)) {
    const auto isDiagonal = [&](std::size_t k) {
      return numbering.ofColumn[rows.columns[k]] == numbering.rows.first() + row;
    };
    double diagonal = 0, rest = 0;
    for (std::size_t k = rows.offsets[row]; k < rows.offsets[row + 1]; ++k)
      (isDiagonal(k) ? diagonal : rest) += rows.values[k];
    for (std::size_t k = rows.offsets[row]; k < rows.offsets[row + 1]; ++k)
      holds = holds && (isDiagonal(k) || rows.values[k] * diagonal < 0);
    holds = holds && diagonal != 0 && std::abs(rest) <= 1.001 * std::abs(diagonal);
  }
  return !numbering.rows.comm().any(!holds);
}

// Blocks may be only partly stored, but in a true cell some equation reaches all of its neighbours, and the
// diagonal block is mostly there, or as with finite elements the others are. Of a size and its multiple, the
// larger must be nearly as densely filled.
void guessBlockSize(Recipe& recipe, const UserRows& rows, const RowNumbering& numbering) {
  double counts[largestGuess + 1][NumCounts] = {};
  for (int b = 2; b <= largestGuess; ++b) sample(rows, numbering, b, counts[b]);
  numbering.rows.comm().sumInPlace(&counts[0][0], (largestGuess + 1) * NumCounts);

  int best = 1;
  double bestDensity = 0;
  std::string reason = "No run of 2 to " + std::to_string(largestGuess) + " rows shares its neighbours.";
  for (int b = 2; b <= largestGuess; ++b) {
    const double* count = counts[b];
    if (count[Excluded] > 0 || count[Blocks] == 0) continue;
    const double density = count[Entries] / (count[Blocks] * b * b);
    // Where the rows of a cell share no neighbour, they may as well be a short line of a scalar grid.
    const bool sharesNeighbours = count[Entries] - count[DiagonalEntries] > 1.05 * count[OuterColumns];
    const double diagonalFill = count[DiagonalEntries] / (count[Cells] * b * b);
    const bool plausible = count[BlocksOfFullestRow] > 0.97 * count[Blocks] &&
                           (sharesNeighbours ? diagonalFill > 0.6 || density > 0.5 : diagonalFill > 0.9) &&
                           density > 1.1 / b;
    if (!plausible || density < 0.8 * bestDensity) continue;
    best = b;
    reason =
        "Runs of that many rows share their neighbours, and store " + percent(density) + " of their blocks.";
    bestDensity = std::max(bestDensity, density);
  }
  if (best > 1 && isOneDiffusion(rows, numbering)) {
    best = 1;
    reason = "Runs of rows share their neighbours, but every row is that of one diffusion on a narrow grid.";
  }
  recipe.choose("block size", best, reason);
}

}  // namespace

int chooseBlockSize(Recipe& recipe, const UserRows& rows, const RowNumbering& numbering,
                    const UserData& data) {
  const bool cutByRow = data.partition && !numbering.rows.comm().any(data.partition->size() != rows.numRows);
  if (rows.entryBlockSize > 0 || !recipe.isOpen("block size")) {
    recipe.choose("block size", rows.entryBlockSize, "The matrix is stored in blocks of that size.");
  } else if (data.rowCells || cutByRow) {
    recipe.choose("block size", 1,
                  cutByRow ? "The partition has an entry for each row." : "You have stated the cells.");
  } else {
    guessBlockSize(recipe, rows, numbering);
  }
  return recipe.options().blockSize;
}

}  // namespace iSchur::Details
