#include "gallery/Gallery.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "gallery/Elements.hpp"
#include "gallery/Flood.hpp"
#include "gallery/Recovery.hpp"
#include "gallery/Scalar.hpp"
#include "gallery/Staggered.hpp"

namespace iSchur::Gallery {
namespace {

template <int phases>
System reservoir(const Piece& piece) {
  const Flood flood(piece.grid, phases);
  return flood.linearize(flood.start(), flood.start(), Flood::usualStep, piece.cells);
}

struct Problem {
  const char* name;
  System (*build)(const Piece&);
  int dimensions;
  int blockSize;
  bool hasReynolds;
  const char* summary;
};

constexpr Problem table[] = {
    {"reservoir", reservoir<3>, 3, 3, false, "Newton system of a water and gas flood in channelled rock"},
    {"reservoir-2phase", reservoir<2>, 3, 2, false, "the same with water and oil only"},
    {"poisson2d", poisson, 2, 1, false, "5-point Laplacian"},
    {"poisson3d", poisson, 3, 1, false, "7-point Laplacian"},
    {"cell-poisson", cellPoisson, 2, 1, false, "2D cell-centred Poisson problem of the deflation paper"},
    {"cell-poisson-constant", cellPoissonConstant, 2, 1, false, "the same with a constant source"},
    {"wind", wind, 2, 1, false, "2D convection and diffusion in a recirculating wind"},
    {"cell-poisson3d", cellPoisson3d, 3, 1, false, "3D cell-centred Poisson problem with a random solution"},
    {"skyscraper", skyscraper, 3, 1, false, "3D diffusion with isolated zones of high permeability"},
    {"convective-skyscraper", convectiveSkyscraper, 3, 1, false, "the same with strong convection"},
    {"9-point", compactConvection, 2, 1, true, "2D convection and diffusion, compact fourth-order scheme"},
    {"7-point", centralConvection, 3, 1, true, "3D convection and diffusion, central differences"},
    {"19-point", compactConvection, 3, 1, true, "3D convection and diffusion, compact fourth-order scheme"},
    {"thermal", thermal, 3, 3, false, "hot water flood: pressure, saturation and temperature"},
    {"thermal-conductive", thermalConductive, 3, 3, false, "the same with 10,000 times the conduction"},
    {"dual-permeability", dualPermeability, 3, 4, false,
     "water flood in matrix and fractures: two pressures"},
    {"compositional", compositional, 3, compositionalBlockSize, false, "gas flood with 19 components"},
    {"adjoint", adjoint, 3, 2, false, "transposed Jacobian of a water flood"},
    {"recirculation", recirculation, 2, 1, false, "2D upwind transport in four closed vortices"},
    {"thin-layers", thinLayers, 3, 1, false, "3D diffusion in flat trilinear elements"},
    {"rotated-anisotropy", rotatedAnisotropy, 2, 1, false,
     "2D diffusion, anisotropic at 30 degrees to the grid"},
    {"high-order", highOrder, 2, 1, false, "2D Poisson problem in elements of degree 6"},
    {"dg1", interiorPenalty, 2, 4, false, "2D Poisson problem in discontinuous bilinear elements"},
    {"elasticity", elasticity, 3, 3, false, "3D linear elasticity in trilinear elements"},
    {"biot", biot, 3, 4, false, "the same with a pore pressure"},
    {"poromechanics", poromechanics, 3, 1, false,
     "a sand between shales: displacements on nodes, pressures in cells"},
    {"mixed-darcy", mixedDarcy, 3, 1, false, "3D flow in mixed form: fluxes on faces, pressures in cells"}};

const Problem& find(const std::string& name) {
  std::string names;
  for (const Problem& problem : table) {
    if (name == problem.name) return problem;
    names.append(names.empty() ? "" : ", ").append(problem.name);
  }
  throw std::invalid_argument("unknown problem \"" + name + "\"; the problems are " + names);
}

Grid parseSize(const std::string& text, const Problem& problem) {
  const auto refuse = [&](const std::string& cause) {
    throw std::invalid_argument("the size \"" + text + "\" of " + problem.name + " " + cause);
  };
  const std::string form = problem.dimensions == 2 ? "N or NXxNY" : "N or NXxNYxNZ";
  std::vector<double> sides;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find_first_of("xX", start), text.size());
    unsigned long long side = 0;
    const auto [next, error] = std::from_chars(text.data() + start, text.data() + end, side);
    if (error == std::errc::result_out_of_range) side = std::numeric_limits<unsigned long long>::max();
    if (next != text.data() + end || side == 0) refuse("must be " + form + ", in whole numbers from 1");
    sides.push_back(static_cast<double>(side));
  }
  if (sides.size() == 1) sides.resize(problem.dimensions, double{sides[0]});
  if (static_cast<int>(sides.size()) != problem.dimensions) refuse("must be " + form);

  constexpr int mostRows = std::numeric_limits<int>::max();
  Grid grid;
  double rows = problem.blockSize;
  for (int axis = 0; axis < problem.dimensions; ++axis) {
    rows *= sides[axis];
    if (rows > mostRows)
      refuse("gives more than " + std::to_string(mostRows) + " rows; it counts cells per side");
    grid.size[axis] = static_cast<int>(sides[axis]);
  }
  return grid;
}

}  // namespace

std::vector<Description> problems() {
  std::vector<Description> descriptions;
  for (const Problem& problem : table) descriptions.push_back({problem.name, problem.summary});
  return descriptions;
}

System generate(const Request& request, int part, int parts) {
  const Problem& problem = find(request.name);
  const Grid grid = parseSize(request.size, problem);
  if (request.reynolds && !problem.hasReynolds) {
    throw std::invalid_argument(request.name + " has no Reynolds number; 9-point, 7-point and 19-point do");
  }
  const double reynolds = request.reynolds.value_or(1);
  if (!std::isfinite(reynolds * reynolds))
    throw std::invalid_argument("the Reynolds number is not finite, or too large");
  if (part < 0 || part >= parts) {
    throw std::invalid_argument("there is no part " + std::to_string(part) + " of " + std::to_string(parts));
  }
  return problem.build({grid, grid.share(part, parts), problem.dimensions, reynolds});
}

}  // namespace iSchur::Gallery
