#pragma once

#include "reference/IncompleteLu.hpp"

namespace iSchur::Reference {

/// Every list of cells ascends.
struct Subdomain {
  Indices cells;              ///< (2.2)
  Indices interior;           ///< (2.4)
  Indices interface;          ///< (2.5)
  Indices extendedInterface;  ///< what (2.6) has beside the interior
};

using Subdomains = std::vector<Subdomain>;

/// `partition` has the J of each cell. A J without cells gives no subdomain.
Subdomains decompose(const Blocks& A, const Indices& partition);

/// `cells` and, `layers` times over, the cells that their rows refer to; ascending.
Indices grow(const Blocks& A, const Indices& cells, int layers);

bool contains(const Indices& cells, int cell);

}  // namespace iSchur::Reference
