#include "gallery/Elements.hpp"

#include <algorithm>
#include <utility>

#include "gallery/Noise.hpp"
#include "gallery/TensorProduct.hpp"

namespace iSchur::Gallery {
namespace {

using Point = Grid::Point;

enum Seed { thicknessSeed = 200, sourceSeed };
constexpr FixedEnds noEnd{false, false}, lowerEnd{true, false}, bothEnds{true, true};

Line evenLine(int nodes, int degree, FixedEnds fixed, double width) {
  return continuousLine(nodes, degree, fixed, [width](int) { return width; });
}

double patchySource(const Point& at) { return smoothNoise(sourceSeed, at, {5, 5, 5}); }

/// -Δu = 1.
WeakForm poissonOn(std::array<Line, 3> lines) {
  WeakForm form;
  form.lines = std::move(lines);
  form.entry = [](const Integrals& of, int, int) { return of.laplace(); };
  form.source = [](const Point&) { return 1.0; };
  return form;
}

/// Hooke's law in cubic elements, on a box whose longest side is 1 m and whose lowest nodes are held.
WeakForm solid(const Grid& grid, double poissonRatio) {
  constexpr double youngModulus = 1e9;
  const double shear = youngModulus / (2 * (1 + poissonRatio));
  const double lame = 2 * shear * poissonRatio / (1 - 2 * poissonRatio);
  const double width = 1.0 / std::max(*std::max_element(grid.size.begin(), grid.size.end()) - 1, 1);
  WeakForm form;
  for (int axis = 0; axis < 3; ++axis) form.lines[axis] = evenLine(grid.size[axis], 1, noEnd, width);
  form.fields = 3;
  form.entry = [=](const Integrals& of, int i, int j) {
    return lame * of(i, j) + shear * (of(j, i) + (i == j ? of.laplace() : 0));
  };
  form.held = [](const Point& at) { return at[2] == 0; };
  return form;
}

}  // namespace

System thinLayers(const Piece& piece) {
  const auto [nx, ny, nz] = piece.grid.size;
  const auto thickness = [](int layer) { return 0.1 * std::pow(100.0, uniform({thicknessSeed, layer})); };
  WeakForm form = poissonOn(
      {evenLine(nx, 1, lowerEnd, 100), evenLine(ny, 1, noEnd, 100), continuousLine(nz, 1, noEnd, thickness)});
  // A source of one sign makes u so large that rounding alone leaves a relative residual near 1e-8.
  form.source = patchySource;
  return assembleProducts(form, piece);
}

System rotatedAnisotropy(const Piece& piece) {
  const Point& nodes = piece.grid.size;
  WeakForm form = poissonOn({evenLine(nodes[0], 1, bothEnds, 1), evenLine(nodes[1], 1, bothEnds, 1), Line{}});
  form.entry = [](const Integrals& of, int, int) {
    constexpr double across = 1e-3;
    const double sine = 0.5;
    const double cosine = std::sqrt(0.75);
    const double along =
        cosine * cosine * of(0, 0) + sine * cosine * (of(0, 1) + of(1, 0)) + sine * sine * of(1, 1);
    return (1 - across) * along + across * of.laplace();
  };
  form.source = [](const Point& at) { return 1 + patchySource(at); };
  return assembleProducts(form, piece);
}

System highOrder(const Piece& piece) {
  constexpr int degree = 6;
  const Point& nodes = piece.grid.size;
  return assembleProducts(
      poissonOn({evenLine(nodes[0], degree, bothEnds, 1), evenLine(nodes[1], degree, bothEnds, 1), Line{}}),
      piece);
}

System interiorPenalty(const Piece& piece) {
  constexpr double penalty = 16;
  const Point& cells = piece.grid.size;
  return assembleProducts(
      poissonOn({discontinuousLine(cells[0], penalty), discontinuousLine(cells[1], penalty), Line{}}), piece);
}

System elasticity(const Piece& piece) { return assembleProducts(solid(piece.grid, 0.3), piece); }

System biot(const Piece& piece) {
  WeakForm form = solid(piece.grid, 0.25);
  form.fields = 4;
  form.entry = [hooke = form.entry](const Integrals& of, int i, int j) {
    constexpr int pressure = 3, plain = Integrals::plain;
    constexpr double storage = 1e-10, mobilityTimesStep = 1e-10;
    if (i != pressure) return j != pressure ? hooke(of, i, j) : -of(i, plain);
    return j != pressure ? of(plain, j) : storage * of(plain, plain) + mobilityTimesStep * of.laplace();
  };
  return assembleProducts(form, piece);
}

}  // namespace iSchur::Gallery
