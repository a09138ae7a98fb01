// What Dune::storeMatrixMarket writes in a parallel run, as in OPM Flow's dumps. NAME_R.mm has rank R's
// matrix or vector in its local numbering, overlap cells included. NAME_R.idx has a line "global local
// attribute public" for each of these cells, and ends with "neighbours:". In a serial run it lists no cells.

#include <algorithm>
#include <unordered_map>

#include "io/Formats.hpp"
#include "io/RankFiles.hpp"
#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

struct Cell {
  long long global = -1;
  bool owned = false;
};

/// By their local numbers.
using Cells = std::vector<Cell>;

std::optional<std::string> indexFileOf(const RankFiles& set, int rank) {
  RankFiles indices = set;
  indices.extension = ".idx";
  return findFile(indices.name(rank));
}

Cells readCells(Lines lines) {
  constexpr long long ownerAttribute = 1;
  std::unordered_map<long long, Cell> listed;
  for (Fields fields;;) {
    if (!lines.nextData(fields)) refuse("the file ends before its last line, \"neighbours:\"");
    if (startsWith(Fields(fields).word(), "neighbours:")) break;
    const long long global = fields.whole("global index"), local = fields.whole("local index");
    if (!listed.emplace(local, Cell{global, fields.whole("attribute") == ownerAttribute}).second)
      refuse("the local index ", local, " is repeated");
  }
  lines.blame(0);
  Cells cells(listed.size());
  for (const auto& [local, cell] : listed) {
    if (local >= static_cast<long long>(cells.size()))
      refuse("the local index ", local, " passes the ", cells.size(), " cells that are listed");
    cells[local] = cell;
  }
  return cells;
}

/// Numbers the cells of all ranks from 0, in the order of their global indices, which may have gaps.
/// Returns how many there are.
long long closeGaps(std::vector<Cells>& ranks, const RankFiles& set) {
  std::vector<long long> owned;
  for (const Cells& cells : ranks)
    for (const Cell& cell : cells)
      if (cell.owned) owned.push_back(cell.global);
  std::sort(owned.begin(), owned.end());
  if (const auto twice = std::adjacent_find(owned.begin(), owned.end()); twice != owned.end())
    refuse("two ranks own the cell ", *twice, "; the files are from different runs");
  for (Cells& cells : ranks) {
    for (Cell& cell : cells) {
      const auto found = std::lower_bound(owned.begin(), owned.end(), cell.global);
      if (found == owned.end() || *found != cell.global)
        refuse("this file holds only one rank's part of a parallel run. No rank owns the cell ", cell.global,
               ", so ", set.name(static_cast<int>(ranks.size())), " is missing");
      cell.global = found - owned.begin();
    }
  }
  return static_cast<long long>(owned.size());
}

/// Passes the rows that each rank owns on to the whole.
class OwnedRows final : public Target {
 public:
  OwnedRows(Target& whole, long long wholeCells) : Target(false), whole_(whole), wholeCells_(wholeCells) {}

  bool wantsVectors() const override { return whole_.wantsVectors(); }

  void read(Lines lines, const Cells& cells) {
    cells_ = &cells;
    readMatrixMarket(lines, *this);
    end();
  }

 private:
  void prepare() override {
    const auto cells = static_cast<long long>(cells_->size());
    const long long blockSize = blockSize_ > 0 ? blockSize_ : std::max(header().rows / cells, 1LL);
    if (header().rows != cells * blockSize || (!wantsVectors() && header().columns != header().rows))
      refuse("the size ", header().rows, " x ", header().columns, " does not fit the ", cells,
             " cells of the .idx file");
    if (blockSize_ > 0) {
      if (wantsVectors() && header().columns != vectors_) refuse("the ranks differ in the number of vectors");
      return;
    }
    blockSize_ = static_cast<int>(blockSize);
    vectors_ = header().columns;
    const long long rows = wholeCells_ * blockSize;
    whole_.begin({rows, wantsVectors() ? vectors_ : rows, 0, Symmetry::general, header().dense, blockSize_});
  }

  void store(int row, int column, double value) override {
    if ((*cells_)[row / blockSize_].owned)
      whole_.add(global(row), wantsVectors() ? column : global(column), value);
  }

  int global(int local) const {
    return static_cast<int>((*cells_)[local / blockSize_].global * blockSize_ + local % blockSize_);
  }

  Target& whole_;
  long long wholeCells_;
  const Cells* cells_ = nullptr;
  int blockSize_ = 0;
  long long vectors_ = 0;
};

/// Flow's names end in "_istl_R.mm". Rank 0 of a serial run has the same name as that of a parallel one.
bool isNamedAsParallel(const RankFiles& set) {
  constexpr std::string_view mark = "_istl_";
  const bool flow = set.stem.size() >= mark.size() && set.stem.substr(set.stem.size() - mark.size()) == mark;
  return flow && (set.givenRank > 0 || findFile(set.name(1)));
}

}  // namespace

bool readDuneRanks(Cursor& cursor, Target& target) {
  const std::string given = cursor.path;
  auto set = RankFiles::of(given, '_', ".mm");
  if (!set) set = RankFiles::of(given, '_', ".mtx");
  if (!set) return false;
  const auto cellsOf = [&](int rank) {
    const auto index = indexFileOf(*set, rank);
    if (!index)
      refuse("this file holds only one rank's part of a parallel run, and the .idx file beside ",
             set->name(rank), " is missing. Keep all .mm and .idx files of the dump together");
    Cells cells = readCells(cursor.openText(*index));
    cursor.moveTo(given);
    return cells;
  };
  if (!indexFileOf(*set, set->givenRank) && !isNamedAsParallel(*set)) return false;
  if (cellsOf(set->givenRank).empty() && set->givenRank == 0) return false;

  const std::vector<std::string> names = set->list();
  std::vector<Cells> ranks(names.size());
  for (std::size_t rank = 0; rank < names.size(); ++rank) ranks[rank] = cellsOf(static_cast<int>(rank));
  const long long cells = closeGaps(ranks, *set);
  if (cells == 0) refuse("the .idx files list no cells");
  OwnedRows owned(target, cells);
  for (std::size_t rank = 0; rank < names.size(); ++rank)
    if (!ranks[rank].empty()) owned.read(cursor.openText(names[rank]), ranks[rank]);
  return true;
}

}  // namespace iSchur::IO::Details
