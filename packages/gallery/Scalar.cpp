#include "gallery/Scalar.hpp"

#include <algorithm>
#include <cmath>

#include "gallery/Random.hpp"
#include "gallery/Reserve.hpp"
#include "gallery/Stencil.hpp"

namespace iSchur::Gallery {
namespace {

using Point = Grid::Point;

/// b = A solution + source, of which either may be empty.
struct RightHandSide {
  std::function<double(long long cell)> solution;
  std::function<double(const Point& at)> source;
};

/// The pattern has the neighbours that differ along at most `reach` axes, whatever their weights.
System assemble(const Piece& piece, int reach, const std::function<Stencil(const Point&)>& stencilAt,
                const RightHandSide& rhs) {
  std::vector<Point> offsets;
  Stencil::forEachOffset([&](const Point& offset) {
    const bool inPlane = piece.dimensions == 3 || offset[2] == 0;
    if (inPlane && 3 - std::count(offset.begin(), offset.end(), 0) <= reach) offsets.push_back(offset);
  });
  System system = reserveSystem(piece.grid, piece.cells, 1, offsets.size() * piece.cells.size());
  IO::SparseRows& matrix = system.matrix;
  for (long long cell = piece.cells.first; cell < piece.cells.last; ++cell) {
    const Point at = piece.grid.point(cell);
    const Stencil stencil = stencilAt(at);
    double b = rhs.source ? rhs.source(at) : 0;
    for (const Point& offset : offsets) {
      const Point neighbour{at[0] + offset[0], at[1] + offset[1], at[2] + offset[2]};
      if (!piece.grid.contains(neighbour)) continue;
      matrix.columns.push_back(static_cast<int>(piece.grid.number(neighbour)));
      matrix.values.push_back(stencil[offset]);
      if (rhs.solution) b += stencil[offset] * rhs.solution(matrix.columns.back());
    }
    matrix.offsets.push_back(matrix.columns.size());
    system.rhs.push_back(b);
  }
  return system;
}

double longestSide(const Piece& piece) {
  return *std::max_element(piece.grid.size.begin(), piece.grid.size.end());
}
double cellWidth(const Piece& piece) { return 1 / longestSide(piece); }
/// Of unknowns at the inner points of a grid whose outer points are the boundary.
double pointSpacing(const Piece& piece) { return 1 / (longestSide(piece) + 1); }

RightHandSide unitSource(double h) {
  return {{}, [h](const Point&) { return h * h; }};
}
RightHandSide randomSolution() {
  return {[](long long cell) { return uniform({cell}); }, {}};
}

System finiteVolumes(const Piece& piece, ConservationLaw law, const RightHandSide& rhs) {
  law.dimensions = piece.dimensions;
  const double h = cellWidth(piece);
  return assemble(
      piece, 1, [&](const Point& at) { return law.stencil(piece.grid, at, h); }, rhs);
}

ConservationLaw skyscraperLaw() {
  ConservationLaw law;
  law.diffusion = [](const Vector& x) {
    // A centre on the edge of a zone belongs to the upper one, however it was rounded.
    const auto zone = [&](int axis) { return static_cast<int>(10 * x[axis] + 1e-11); };
    return zone(0) % 2 == 0 && zone(1) % 2 == 0 && zone(2) % 2 == 0 ? 1e3 * (zone(1) + 1) : 1.0;
  };
  law.dirichlet[0] = law.dirichlet[2] = {false, false};
  return law;
}

System convectionDiffusion(const Piece& piece, int reach, decltype(centralStencil) scheme) {
  const VectorField c = [&](const Vector& at) -> Vector {
    const auto [x, y, z] = at;
    const double re = piece.reynolds;
    if (piece.dimensions == 2) return {re * std::exp(x * y - 1), -re * std::exp(-x * y), 0};
    return {re * x * (x - 1) * (1 - 2 * y) * (1 - 2 * z), re * y * (y - 1) * (1 - 2 * z) * (1 - 2 * x),
            re * z * (z - 1) * (1 - 2 * x) * (1 - 2 * y)};
  };
  const double h = pointSpacing(piece);
  const auto stencilAt = [&](const Point& at) {
    return scheme(piece.dimensions, c, {(at[0] + 1) * h, (at[1] + 1) * h, (at[2] + 1) * h}, h);
  };
  return assemble(piece, reach, stencilAt, {[](long long) { return 1.0; }, {}});
}

}  // namespace

System poisson(const Piece& piece) {
  const double h = pointSpacing(piece);
  const Stencil stencil = centralStencil(piece.dimensions, {}, {}, h);
  return assemble(
      piece, 1, [&](const Point&) { return stencil; }, unitSource(h));
}

System recirculation(const Piece& piece) {
  constexpr double twoPi = 6.283185307179586;
  constexpr double cellPeclet = 1000;
  const double h = cellWidth(piece);
  const double width = h * piece.grid.size[0], height = h * piece.grid.size[1];
  const double strength = cellPeclet / h * std::min(width, height) / twoPi;
  const auto stream = [&](double x, double y) {
    return strength * std::sin(twoPi * x / width) * std::sin(twoPi * y / height);
  };
  ConservationLaw law;
  // Differences between the ends of a face, so that the flows of a cell sum to 0.
  law.velocity = [&](const Vector& at) -> Vector {
    const auto [x, y, z] = at;
    return {(stream(x, y + h / 2) - stream(x, y - h / 2)) / h,
            (stream(x - h / 2, y) - stream(x + h / 2, y)) / h, 0};
  };
  law.upwind = true;
  law.dirichlet[1] = {false, false};
  return finiteVolumes(piece, law, {{}, [](const Point& at) { return at[0] == 0 ? 2.0 : 0.0; }});
}

System cellPoisson(const Piece& piece) {
  const double h = cellWidth(piece);
  // The paper takes f at (ih, jh), with i and j from 1, and not at the centre.
  const auto source = [h](const Point& at) {
    const double x = (at[0] + 1) * h;
    const double y = (at[1] + 1) * h;
    return -32 * h * h * (x * (1 - x) + y * (1 - y));
  };
  return finiteVolumes(piece, {}, {{}, source});
}

System cellPoissonConstant(const Piece& piece) {
  return finiteVolumes(piece, {}, unitSource(cellWidth(piece)));
}

System wind(const Piece& piece) {
  ConservationLaw law;
  law.velocity = [](const Vector& at) -> Vector {
    const double x = at[0];
    const double y = at[1];
    return {-80 * x * y * (1 - x), 80 * x * y * (1 - y), 0};
  };
  law.dirichlet[0][1] = false;
  return finiteVolumes(piece, law, unitSource(cellWidth(piece)));
}

System cellPoisson3d(const Piece& piece) { return finiteVolumes(piece, {}, randomSolution()); }

System skyscraper(const Piece& piece) { return finiteVolumes(piece, skyscraperLaw(), randomSolution()); }

System convectiveSkyscraper(const Piece& piece) {
  ConservationLaw law = skyscraperLaw();
  law.velocity = [](const Vector&) { return Vector{1000, 1000, 1000}; };
  law.upwind = true;
  return finiteVolumes(piece, law, randomSolution());
}

System centralConvection(const Piece& piece) { return convectionDiffusion(piece, 1, centralStencil); }

System compactConvection(const Piece& piece) { return convectionDiffusion(piece, 2, compactStencil); }

}  // namespace iSchur::Gallery
