#include "gallery/Staggered.hpp"

#include <algorithm>
#include <climits>

#include "gallery/Noise.hpp"
#include "gallery/Reserve.hpp"

namespace iSchur::Gallery {
namespace {

using Point = Grid::Point;

enum Seed { rockSeed = 300 };

/// Of a cell, in metres.
constexpr std::array<double, 3> widths{20, 20, 5};
constexpr double volume = widths[0] * widths[1] * widths[2];

double rock(const Point& cell) { return smoothNoise(rockSeed, cell, {4, 4, 2}); }

/// Permeability over viscosity, in m² / (Pa s).
double mobility(const Point& cell) { return 1e-10 * std::exp(2 * rock(cell)); }

Point shifted(Point at, int axis, int by) {
  at[axis] += by;
  return at;
}

/// Numbers the unknowns layer by layer, and within a layer family by family. A part holds the layers that
/// begin among its cells.
class Layers {
 public:
  /// The places of some unknowns in a layer, and the field of the first of the `width` at each.
  struct Family {
    int nx, ny, width, kind;
    long long size() const { return 1LL * nx * ny * width; }
  };

  Layers(const Piece& piece, std::vector<Family> families) : piece_(piece), families_(std::move(families)) {
    for (const Family& family : families_) starts_.push_back(starts_.back() + family.size());
    if (starts_.back() * piece.grid.size[2] > INT_MAX)
      throw std::invalid_argument("the size gives more than 2147483647 rows; it counts cells per side");
  }

  /// Adds to the present row.
  void add(int family, const Point& at, int component, double value) {
    const Family& own = families_[family];
    const long long place = (at[0] + 1LL * own.nx * at[1]) * own.width + component;
    terms_.emplace_back(static_cast<int>(at[2] * starts_.back() + starts_[family] + place), value);
  }

  /// equation(family, place, component) adds a row's terms, and returns its right-hand side.
  template <class Equation>
  System assemble(int meanLength, const Equation& equation) {
    const auto layerOf = [&](long long cell) {
      return static_cast<int>((cell + piece_.grid.stride(2) - 1) / piece_.grid.stride(2));
    };
    const int first = layerOf(piece_.cells.first), last = layerOf(piece_.cells.last);
    const CellRange rows{first * starts_.back(), last * starts_.back()};
    System system = reserveSystem({{static_cast<int>(starts_.back()), 1, piece_.grid.size[2]}}, rows, 1,
                                  rows.size() * meanLength);
    for (int layer = first; layer < last; ++layer) {
      for (int family = 0; family < static_cast<int>(families_.size()); ++family) {
        const Family& own = families_[family];
        for (int i = 0; i < own.size(); ++i) {
          const Point at{i / own.width % own.nx, i / own.width / own.nx, layer};
          system.rhs.push_back(equation(family, at, i % own.width));
          system.kinds.push_back(own.kind);
          endRow(system.matrix);
        }
      }
    }
    return system;
  }

 private:
  void endRow(IO::SparseRows& matrix) {
    std::sort(terms_.begin(), terms_.end());
    for (const auto& [column, value] : terms_) {
      if (matrix.columns.size() == matrix.offsets.back() || matrix.columns.back() != column) {
        matrix.columns.push_back(column);
        matrix.values.push_back(0);
      }
      matrix.values.back() += value;
    }
    matrix.offsets.push_back(matrix.columns.size());
    terms_.clear();
  }

  const Piece& piece_;
  std::vector<Family> families_;
  std::vector<long long> starts_{0};
  std::vector<std::pair<int, double>> terms_;
};

int bit(int corner, int axis) { return corner >> axis & 1; }

/// The integral over a cell of two corners' trilinear functions, differentiated along the axes i and j.
double gradients(int test, int i, int trial, int j) {
  double product = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const double own = 2 * bit(test, axis) - 1, other = 2 * bit(trial, axis) - 1;
    product *= axis == i && axis == j ? own * other / widths[axis]
               : axis == i            ? own / 2
               : axis == j            ? other / 2
                                      : widths[axis] * (3 + own * other) / 12;
  }
  return product;
}

/// The growth of a cell as a corner moves along an axis.
double swelling(int corner, int axis) { return (2 * bit(corner, axis) - 1) * volume / widths[axis] / 4; }

}  // namespace

// The nodes of a layer are those on top of its cells, since the base is held.
System poromechanics(const Piece& piece) {
  enum { Nodes, Cells };
  constexpr double step = 864000, density = 1000, storage = 1e-10, shale = 1e-17;
  const Grid& grid = piece.grid;
  const auto [nx, ny, nz] = grid.size;
  Layers layers(piece, {{nx + 1, ny + 1, 3, 0}, {nx, ny, 1, 1}});
  const auto nodeOf = [](const Point& cell, int corner) {
    return Point{cell[0] + bit(corner, 0), cell[1] + bit(corner, 1), cell[2] + bit(corner, 2) - 1};
  };
  const auto balanceForces = [&](const Point& node, int i) {
    for (int own = 0; own < 8; ++own) {
      const Point cell{node[0] - bit(own, 0), node[1] - bit(own, 1), node[2] + 1 - bit(own, 2)};
      if (!grid.contains(cell)) continue;
      const double shear = 4e9 * std::exp(-0.5 * rock(cell));  // and Lamé's constant
      for (int other = cell[2] == 0 ? 4 : 0; other < 8; ++other) {
        for (int j = 0; j < 3; ++j) {
          const double term = gradients(own, i, other, j) + gradients(own, j, other, i);
          layers.add(Nodes, nodeOf(cell, other), j, shear * term);
          layers.add(Nodes, nodeOf(cell, other), i, shear * gradients(own, j, other, j));
        }
      }
      layers.add(Cells, cell, 0, -swelling(own, i));
    }
    return 0.0;
  };
  const auto flows = [&, top = nz](const Point& cell) {
    return std::abs(4 * cell[2] + 2 - 2 * top) <= top ? mobility(cell) : shale;
  };
  const auto balanceMass = [&](const Point& cell) {
    for (int corner = cell[2] == 0 ? 4 : 0; corner < 8; ++corner)
      for (int j = 0; j < 3; ++j) layers.add(Nodes, nodeOf(cell, corner), j, density * swelling(corner, j));
    for (int face = 0; face < 6; ++face) {
      const int axis = face / 2;
      const Point other = shifted(cell, axis, face % 2 * 2 - 1);
      if (!grid.contains(other)) continue;
      const double mean = 2 / (1 / flows(cell) + 1 / flows(other));
      const double flux = density * step * mean * volume / (widths[axis] * widths[axis]);
      layers.add(Cells, cell, 0, flux);
      layers.add(Cells, other, 0, -flux);
    }
    const double well = cell[0] + cell[1] == 0 ? density * step * 10 * flows(cell) : 0;
    layers.add(Cells, cell, 0, density * storage * volume + well);
    return 5e6 * well;
  };
  return layers.assemble(76, [&](int family, const Point& at, int component) {
    return family == Nodes ? balanceForces(at, component) : balanceMass(at);
  });
}

// Each cell has the flux through its upper face along each axis. Those of the box are open, and hold a
// pressure that falls along x. The lower ones are closed.
System mixedDarcy(const Piece& piece) {
  constexpr int cells = 3;
  const Grid& grid = piece.grid;
  const auto [nx, ny, nz] = grid.size;
  Layers layers(piece, {{nx, ny, 1, 0}, {nx, ny, 1, 0}, {nx, ny, 1, 0}, {nx, ny, 1, 1}});
  const auto darcy = [&](const Point& lower, int axis) {
    for (const int side : {0, 1}) {
      const Point cell = shifted(lower, axis, side), opposite = shifted(lower, axis, 2 * side - 1);
      if (!grid.contains(cell)) return -1e6 * (1 - (lower[0] + 0.5) / grid.size[0]);
      const double resistance = widths[axis] * widths[axis] / volume / mobility(cell);
      layers.add(axis, lower, 0, resistance / 3);
      if (grid.contains(opposite)) layers.add(axis, opposite, 0, resistance / 6);
      layers.add(cells, cell, 0, 2 * side - 1);
    }
    return 0.0;
  };
  return layers.assemble(6, [&](int family, const Point& at, int /*component*/) {
    if (family != cells) return darcy(at, family);
    for (int axis = 0; axis < 3; ++axis) {
      layers.add(axis, at, 0, -1);
      if (at[axis] > 0) layers.add(axis, shifted(at, axis, -1), 0, 1);
    }
    return 0.0;
  });
}

}  // namespace iSchur::Gallery
