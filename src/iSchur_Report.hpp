#pragma once

#include <array>
#include <iosfwd>
#include <string>
#include <vector>

namespace iSchur {

/// One coarse matrix, or one reduced matrix of a multilevel factorization. Sums are over all ranks.
struct LevelReport {
  long long rows = 0;
  long long entries = 0;
  long long bytes = 0;
  int ranks = 0;  ///< that hold any of its rows
};

/// The levels of one coarse space, or of a multilevel factorization.
struct CycleReport {
  int unknown = -1;  ///< of a cell; -1 if the space acts on all of them together
  std::vector<LevelReport> levels;
};

/// One automatic choice. Giving `value` for `key` as a parameter pins it.
struct Choice {
  std::string key, value;
  std::string reason;  ///< a sentence, with the figure that decided
};

struct FieldReport;

/// What the last compute() chose and built. It is the same on every rank; sums are over all ranks.
struct Report {
  std::string method, coarse, combine, precision;  ///< as the parameters spell them, with "auto" resolved
  std::array<int, 4> fillLevels{};                 ///< interior, border, product, interface
  long long rows = 0;
  long long entries = 0;  ///< stored in the matrix
  int blockSize = 0;
  int pressureIndex = -1;  ///< -1 where no pressure coarse space is in use
  int ranks = 0;
  int subdomains = 0;
  long long interfaceCells = 0;
  long long storedEntries = 0;  ///< of all factors and coarse operators
  long long bytes = 0;
  long long perturbedPivots = 0;
  long long zeroDiagonals = 0;  ///< cells whose diagonal block is zero or missing
  std::vector<Choice> choices;
  std::vector<std::string> notes;   ///< what a user should know of this matrix, in sentences
  std::vector<CycleReport> cycles;  ///< PBILUM's levels, and one for each coarse space, the pressure first
  std::vector<FieldReport> fields;  ///< under the method "fields", the two that it has split the matrix into
  std::string execution;            ///< "host", "device" or "emulated"
  int threads = 1;                  ///< of the host, on the rank that has most

  double fill() const {
    return entries > 0 ? static_cast<double>(storedEntries) / static_cast<double>(entries) : 0.0;
  }
};

/// One field, in the order of elimination.
struct FieldReport {
  std::string name;    ///< of the stated fields in it, joined by "+"; else "first" or "second"
  std::string reason;  ///< what its matrix is, and why
  Report report;       ///< of the preconditioner for that matrix, which may have fields again
};

/// The choices with their reasons, and the notes, a line each; then the same for each field, indented.
std::string explainChoices(const Report& report);

/// A few lines for people to read.
std::ostream& operator<<(std::ostream& out, const Report& report);

}  // namespace iSchur
