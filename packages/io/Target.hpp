#pragma once

#include <cmath>
#include <cstdint>
#include <unordered_set>
#include <vector>

namespace iSchur::IO::Details {

enum class Symmetry { general, symmetric, skew };

/// What a file says of itself before its entries.
struct Header {
  long long rows = 0;
  long long columns = 0;
  long long entries = 0;  ///< as listed, before any is mirrored
  Symmetry symmetry = Symmetry::general;
  bool dense = false;  ///< every position is listed once, so a zero says nothing about the pattern
  int blockSize = 0;
};

/// Refuses sizes that pass 32 bits. The product of two that do not fits a long long.
void checkDimensions(long long rows, long long columns);

/// How many numbers a file may hold beyond those that its sizes have room for.
constexpr long long mostSurplus = 1 << 24;

/// Refuses far more entries than there are positions. Repeated ones are summed, so some more are in order.
void checkEntries(const Header& header, long long entries);

/// Where the reader of any format puts what it finds. Each check is made as the header or the entry arrives,
/// so that a refusal names its line.
class Target {
 public:
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;
  virtual ~Target() = default;

  /// Whether to take the right-hand sides, and not the matrix, of a file that has both.
  virtual bool wantsVectors() const = 0;

  /// For a format that shows the size of its vectors only at the end: they have at least this one. A reader
  /// calls it before it keeps more of them.
  virtual void foresee(long long /*rows*/, long long /*columns*/) {}

  /// After this the header is known to fit in memory.
  void begin(const Header& header);

  /// Indices are from 0 and within the header's sizes. Mirrors the entry as the header's symmetry asks.
  void add(int row, int column, double value) {
    if (finiteOnly_ && !std::isfinite(value)) refuseValue(row, column, value);
    if (++added_ > header_.entries) {
      checkEntries(header_, added_);
      requireRoom(added_);
    }
    if (header_.symmetry != Symmetry::general) mirror(row, column, value);
    store(row, column, value);
  }

  /// After the last entry.
  void end();

 protected:
  explicit Target(bool finiteOnly) : finiteOnly_(finiteOnly) {}

  const Header& header() const { return header_; }
  void requireMemory(double bytes) const;
  /// For entries that no header has announced: refuses before they use up the memory.
  void requireRoom(long long entries);
  /// For the sum of repeated entries.
  void checkSum(long long row, long long column, double sum) const;

 private:
  virtual void prepare() = 0;
  virtual void store(int row, int column, double value) = 0;

  void mirror(int row, int column, double value);
  [[noreturn]] static void refuseValue(int row, int column, double value);

  bool finiteOnly_;
  Header header_;
  long long added_ = 0;
  long long room_ = 0;                        ///< entries up to which the memory is known to suffice
  std::vector<std::uint64_t> firstTriangle_;  ///< positions, while all lie on one side of the diagonal
  std::unordered_set<std::uint64_t> listed_;  ///< positions, from then on
};

}  // namespace iSchur::IO::Details
