#include "flow/Circumstances.hpp"

#include <map>

namespace iSchur::Details::Flow {
namespace {

/// The text from `before` up to one of the letters `ends`.
std::string between(const std::string& text, const std::string& before, const char* ends) {
  const std::size_t at = text.find(before), first = at + before.size();
  return at == std::string::npos ? "" : text.substr(first, text.find_first_of(ends, first) - first);
}

/// Flow's table of Newton steps has a column "MB(W)" for each equation, by its initial.
std::vector<std::string> readEquations(const std::string& heading) {
  static const std::map<char, std::string> phases{{'W', "water"}, {'O', "oil"}, {'G', "gas"}};
  std::vector<std::string> names;
  for (std::size_t at = 0; (at = heading.find("MB(", at)) != std::string::npos;) {
    const char initial = heading[at += 3];
    const bool isPhase = names.size() < phases.size() && phases.count(initial) > 0;
    names.push_back(isPhase ? phases.at(initial)
                            : "equation " + std::to_string(names.size()) + " (" + initial + ")");
  }
  return names;
}

}  // namespace

Circumstances& Circumstances::present() {
  static Circumstances own;
  return own;
}

void Circumstances::hear(const std::string& message) {
  if (message.rfind("Iter ", 0) == 0) equations = readEquations(message);
  if (message.find(", stepsize ") == std::string::npos) return;
  date = between(message, "date = ", "\n");
  day = between(message, "at day ", "/");
  ++attempts;
}

std::vector<int> Circumstances::placesOf(int cells, int all) const {
  std::vector<int> places;
  const auto [nx, ny, nz] = gridSize;
  for (int cell = 0; cell < cells && static_cast<int>(gridCells.size()) == all; ++cell)
    places.insert(places.end(),
                  {gridCells[cell] % nx + 1, gridCells[cell] / nx % ny + 1, gridCells[cell] / nx / ny + 1});
  return places;
}

}  // namespace iSchur::Details::Flow
