// What Flow does not tell its linear solver, and a person needs to find the place of a failure.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace iSchur::Details::Flow {

struct Circumstances {
  /// Those of this process. The first rank alone has a log.
  static Circumstances& present();

  /// Takes what a message of Flow's log says of them.
  void hear(const std::string& message);

  /// (i, j, k) of the first `cells` of this rank, from 1; empty if the grid is not one of `all` cells.
  std::vector<int> placesOf(int cells, int all) const;

  std::string date, day;   ///< at which the time step starts
  long long attempts = 0;  ///< time steps that have been begun
  std::vector<std::string> equations;

  std::array<int, 3> gridSize{};
  std::vector<int> gridCells;  ///< for each of this rank's cells, its number in the whole box
};

}  // namespace iSchur::Details::Flow
