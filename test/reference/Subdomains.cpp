#include "reference/Subdomains.hpp"

#include <algorithm>
#include <set>

namespace iSchur::Reference {
namespace {

template <class Condition>
Indices where(const Indices& cells, Condition holds) {
  Indices chosen;
  for (const int cell : cells)
    if (holds(cell)) chosen.push_back(cell);
  return chosen;
}

bool touches(const Blocks& A, int j, const Indices& cells) {
  return std::any_of(cells.begin(), cells.end(), [&](int k) { return A.has(j, k) || A.has(k, j); });
}

}  // namespace

bool contains(const Indices& cells, int cell) { return std::count(cells.begin(), cells.end(), cell) > 0; }

Subdomains decompose(const Blocks& A, const Indices& partition) {
  const Indices all = upTo(A.rows());
  const Indices gamma = where(all, [&](int j) {  // (2.3)
    return touches(A, j, where(all, [&](int k) { return partition[k] > partition[j]; }));
  });
  Subdomains subdomains;
  for (const int J : std::set<int>(partition.begin(), partition.end())) {
    Subdomain s;
    s.cells = where(all, [&](int j) { return partition[j] == J; });
    s.interior = where(s.cells, [&](int j) { return !contains(gamma, j); });
    s.interface = where(s.cells, [&](int j) { return contains(gamma, j); });
    s.extendedInterface = where(gamma, [&](int k) { return partition[k] == J || touches(A, k, s.interior); });
    subdomains.push_back(s);
  }
  return subdomains;
}

Indices grow(const Blocks& A, const Indices& cells, int layers) {
  if (layers == 0) return cells;
  const auto near = [&](int j) {
    return std::any_of(cells.begin(), cells.end(), [&](int i) { return i == j || A.has(i, j); });
  };
  return grow(A, where(upTo(A.rows()), near), layers - 1);
}

}  // namespace iSchur::Reference
