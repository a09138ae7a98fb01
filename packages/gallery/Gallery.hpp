#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gallery/System.hpp"

namespace iSchur::Gallery {

struct Description {
  std::string name;
  std::string summary;  ///< one line
};

/// Every problem, in the order in which to list them.
std::vector<Description> problems();

struct Request {
  std::string name;
  std::string size;                  ///< cells per side: "N", "NXxNY" or "NXxNYxNZ"
  std::optional<double> reynolds{};  ///< only for 9-point, 7-point and 19-point; 1 if not given
};

/// The rows and right-hand side of share `part` of `parts`: consecutive whole cells, numbered as in Grid. No
/// value depends on `parts`. Throws std::invalid_argument for a bad request, the same on every part, and
/// for a share that does not fit in memory.
System generate(const Request& request, int part = 0, int parts = 1);

}  // namespace iSchur::Gallery
