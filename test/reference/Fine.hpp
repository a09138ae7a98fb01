// The fine preconditioners, as explicit matrices.
#pragma once

#include "reference/Subdomains.hpp"

namespace iSchur::Reference {

struct Levels {
  int interior, border, product, interface;
};

/// M_F of (3.5). Interiors and extended interfaces are eliminated in the order of their lists.
Dense incompleteSchur(const Blocks& A, const Subdomains& subdomains, const Levels& levels);

/// ILU(level) on each subdomain grown by `overlap` layers; a subdomain keeps the result on its own cells.
Dense restrictedSchwarz(const Blocks& A, const Subdomains& subdomains, int overlap, int level);

}  // namespace iSchur::Reference
