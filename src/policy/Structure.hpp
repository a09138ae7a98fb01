// The choices that need no values.
#pragma once

#include "base/UserData.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// Throws Error unless it has a subdomain for each local cell.
void checkPartition(const DistributedMatrix& A, const std::vector<int>& partition);

/// Throws Error for one that was asked for and cannot run.
void choosePartitioner(Recipe& recipe);

/// Settles "combine", by what is known so far.
void chooseCombination(Recipe& recipe, const UserData& data);

/// Collective. Settles the method's transforms, and the coarse space unless the values have a
/// say in it. Throws Error for options that contradict each other, the data or the matrix.
void chooseStructure(Recipe& recipe, const DistributedMatrix& A, const UserData& data);

/// The parts to ask the partitioner for; 0 for one for each rank and thread.
int partsFor(const Options& options, const DistributedMatrix& A, const UserData& data);

/// Records how many subdomains the cut has made.
void noteSubdomains(Recipe& recipe, const DistributedMatrix& A, const UserData& data, Global subdomains);

/// Records how the factors were stored, which each rank finds out as it computes them.
void notePrecision(Recipe& recipe, bool anyInFloats);

/// Whether the coarse part too lies under a matching, and is chosen by the matched values. A matching mixes
/// up the unknowns of cells, so a coarse space that is stated in them stays outside it.
bool choosesUnderMatching(const Options& options, int blockSize, const UserData& data);

}  // namespace iSchur::Details
