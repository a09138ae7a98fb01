#pragma once

#include "decomposition/GraphPartitioner.hpp"
#include "matrix/DistributedMatrix.hpp"

namespace iSchur::Details {

/// Collective. The graph in which two cells are neighbours if either has a block in the other's column.
/// With `weighted`, an edge weighs more the stronger the coupling, and `consecutive` times as much between
/// consecutive cells.
Graph cellGraph(const DistributedMatrix& A, bool weighted, double consecutive = 1);

/// The edges for which keep(local vertex, neighbour) holds, with `first` taken from their neighbours'
/// numbers.
Graph subgraph(const Graph& graph, Global first, const std::function<bool(Index, Global)>& keep);

/// Collective. In blocks, over the rows that hold more than their diagonal.
double meanRowLength(const DistributedMatrix& A);

/// Collective. Marks the local cells whose row or column is far longer than the average: a long well, or a
/// constraint on all cells. Eliminating one early costs the square of its length.
std::vector<char> findHubs(const DistributedMatrix& A);

}  // namespace iSchur::Details
