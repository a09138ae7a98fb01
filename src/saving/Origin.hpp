#pragma once

#include <functional>
#include <string>
#include <vector>

namespace iSchur::Details {

/// What a door knows of where its systems come from. Each function is optional, and collective.
struct Origin {
  /// An entry of what the true product adds to that with the matrix. Both numbers are those of local rows.
  struct Term {
    std::size_t row, column;
    double value;
  };

  std::function<std::vector<std::string>()> equations;  ///< a name for each row of a cell, or none
  std::function<std::vector<int>()> places;             ///< (i, j, k) for each local cell, or nothing
  std::function<std::vector<std::pair<std::string, std::string>>()> facts;  ///< such as the date
  std::function<std::vector<Term>()> wells;

  /// Takes the news that a solve has been saved, or could not be, in the place of a note.
  std::function<void(const std::string&)> tell;
};

}  // namespace iSchur::Details
