#include "io/Target.hpp"

#include <limits>

#include "io/Memory.hpp"
#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

std::uint64_t position(std::uint64_t row, std::uint64_t column) { return row << 32 | column; }
bool isUpper(std::uint64_t position) { return position >> 32 < (position & 0xFFFFFFFF); }

}  // namespace

void checkDimensions(long long rows, long long columns) {
  constexpr long long most = std::numeric_limits<int>::max();
  if (rows > most || columns > most) {
    refuse("the size ", rows, " x ", columns, " is too large: the limit is ", most, " rows and columns");
  }
}

void checkEntries(const Header& header, long long entries) {
  constexpr int mostRepeats = 16;
  const long long positions = header.rows * header.columns;
  if (entries > mostSurplus && (entries - mostSurplus - 1) / mostRepeats >= positions) {
    refuse(entries, " entries are too many for the size ", header.rows, " x ", header.columns,
           ": the limit is ", mostSurplus + mostRepeats * positions);
  }
}

void Target::begin(const Header& header) {
  checkDimensions(header.rows, header.columns);
  if (header.symmetry != Symmetry::general && header.rows != header.columns) {
    refuse("a symmetric or skew-symmetric matrix must be square, but this one is ", header.rows, " x ",
           header.columns);
  }
  header_ = header;
  added_ = 0;
  prepare();
  checkEntries(header, header.entries);
}

void Target::end() {
  firstTriangle_ = std::vector<std::uint64_t>();
  listed_ = std::unordered_set<std::uint64_t>();
}

void Target::requireMemory(double bytes) const {
  if (const auto shortage = memoryShortage(bytes)) {
    refuse("the header promises ", header_.rows, " x ", header_.columns, " with ", header_.entries,
           " entries; reading that takes ", *shortage);
  }
}

void Target::requireRoom(long long entries) {
  if (entries <= room_) return;
  room_ = entries + entries / 8;
  // That eighth, and the copy of the values that sorting or delivering them makes.
  constexpr double furtherPerEntry = 12;
  if (const auto shortage = memoryShortage(furtherPerEntry * static_cast<double>(entries))) {
    refuse("the file holds ", entries, " entries or more; reading on takes ", *shortage);
  }
}

void Target::checkSum(long long row, long long column, double sum) const {
  if (finiteOnly_ && !std::isfinite(sum)) {
    refuse("the repeated entries in row ", row + 1, ", column ", column + 1, " add up to infinity");
  }
}

void Target::mirror(int row, int column, double value) {
  const bool skew = header_.symmetry == Symmetry::skew;
  if (row == column) {
    if (skew && value != 0)
      refuse("a skew-symmetric matrix has a zero diagonal, but row ", row + 1, " has not");
    return;
  }
  // Either triangle may be listed, or a mixture. A pair may be meant once or twice, and so is refused.
  const std::uint64_t here = position(row, column);
  if (listed_.empty() && (firstTriangle_.empty() || isUpper(firstTriangle_[0]) == isUpper(here))) {
    firstTriangle_.push_back(here);
  } else {
    listed_.insert(firstTriangle_.begin(), firstTriangle_.end());
    firstTriangle_.clear();
    listed_.insert(here);
    if (listed_.count(position(column, row)) > 0) {
      refuse("both (", row + 1, ", ", column + 1, ") and (", column + 1, ", ", row + 1,
             ") are listed, which is ambiguous in a symmetric file; list one triangle, or call it general");
    }
  }
  store(column, row, skew ? -value : value);
}

void Target::refuseValue(int row, int column, double value) {
  refuse("the value in row ", row + 1, ", column ", column + 1, " is ",
         std::isnan(value) ? "NaN" : "infinite", "; a linear system needs finite values");
}

}  // namespace iSchur::IO::Details
