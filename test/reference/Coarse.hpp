// The coarse spaces, and the ways of joining them to a fine preconditioner, as explicit matrices.
#pragma once

#include <string>

#include "reference/Subdomains.hpp"

namespace iSchur::Reference {

/// R_0^T of section 3.2: a column for each extended subdomain, with 1 / mu on every unknown of its cells.
Dense partitionOfUnity(const Blocks& A, const Subdomains& subdomains);

/// Each column of `vectors`, cut to each subdomain.
Dense cutToSubdomains(const Dense& vectors, const Subdomains& subdomains, int blockSize);

/// A column for each subdomain and unknown, with 1 on the subdomain's own cells.
Dense constants(const Blocks& A, const Subdomains& subdomains);

/// A column for each cell, with the cell's part of the single column `weights`.
Dense cutToCells(const Dense& weights, int blockSize);

/// One column, with 1 on the given unknown of each cell.
Dense indicator(const Blocks& A, int unknown);

/// One column, with row `pressure` of the inverse of each diagonal block, scaled to a largest entry of 1.
Dense quasiImpesWeights(const Blocks& A, int pressure);

/// M_C = Z (R A Z)^-1 R, which is (3.12) where R = Z^T.
Dense coarseCorrection(const Dense& A, const Dense& R, const Dense& Z);

/// "additive" is (3.13) and "multiplicative" (3.14); "deflated" corrects after the fine step, and "balanced"
/// before and after; "enclosed" corrects between two fine steps.
Dense combine(const std::string& how, const Dense& A, const Dense& fine, const Dense& coarse);

}  // namespace iSchur::Reference
