#include "gallery/Line.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iSchur::Gallery {
namespace {

struct QuadraturePoint {
  double x, weight;
};

/// The degree + 1 points of Gauss and Lobatto on [0, 1], which integrate up to the degree 2 degree - 1.
std::vector<QuadraturePoint> lobattoRule(int degree) {
  constexpr double pi = 3.141592653589793;
  std::vector<QuadraturePoint> rule;
  for (int k = 0; k <= degree; ++k) {
    // Newton's method on x P(x) - Q(x), where P is Legendre's polynomial of that degree and Q the one before.
    double x = -std::cos(pi * k / degree);
    double p = 1;
    for (int iteration = 0; iteration < 10; ++iteration) {
      double q = 1;
      p = x;
      for (int m = 2; m <= degree; ++m) q = std::exchange(p, ((2 * m - 1) * x * p - (m - 1) * q) / m);
      x -= (x * p - q) / ((degree + 1) * p);
    }
    rule.push_back({(x + 1) / 2, 1 / (degree * (degree + 1) * p * p)});
  }
  return rule;
}

/// The value and the derivative at x of the polynomial that is 1 at node k and 0 at the others.
std::array<double, 2> lagrange(const std::vector<QuadraturePoint>& nodes, int k, double x) {
  double value = 1;
  double slope = 0;
  for (int m = 0; m < static_cast<int>(nodes.size()); ++m) {
    if (m == k) continue;
    const double gap = nodes[k].x - nodes[m].x;
    slope = (slope * (x - nodes[m].x) + value) / gap;
    value *= (x - nodes[m].x) / gap;
  }
  return {value, slope};
}

/// The exact rows of an element of width 1.
std::vector<LineRow> unitElement(int degree) {
  const std::vector<QuadraturePoint> nodes = lobattoRule(degree);
  const std::vector<QuadraturePoint> rule = lobattoRule(degree + 1);
  std::vector<LineRow> rows(degree + 1);
  for (int test = 0; test <= degree; ++test) {
    rows[test].load = nodes[test].weight;
    for (int trial = 0; trial <= degree; ++trial) {
      LineRow::Coupling coupling{trial, {}};
      for (const auto& [x, weight] : rule) {
        const auto v = lagrange(nodes, test, x);
        const auto u = lagrange(nodes, trial, x);
        for (const int i : {0, 1})
          for (const int j : {0, 1}) coupling.integral[i][j] += weight * (v[i] * u[j]);
      }
      rows[test].couplings.push_back(coupling);
    }
  }
  return rows;
}

auto& integralWith(LineRow& row, int function) {
  for (LineRow::Coupling& coupling : row.couplings)
    if (coupling.function == function) return coupling.integral;
  return row.couplings.emplace_back(LineRow::Coupling{function, {}}).integral;
}

/// Adds a row of the unit element, stretched to `width`. Its functions are numbered from `first`, and only
/// those from 0 up to `count` exist.
void addElement(LineRow& row, const LineRow& unit, double width, long long first, long long count) {
  const double scale[3] = {width, 1, 1 / width};
  row.load += width * unit.load;
  for (const auto& [local, integral] : unit.couplings) {
    if (first + local < 0 || first + local >= count) continue;
    auto& sum = integralWith(row, static_cast<int>(first + local));
    for (const int i : {0, 1})
      for (const int j : {0, 1}) sum[i][j] += scale[i + j] * integral[i][j];
  }
}

}  // namespace

Line continuousLine(int nodes, int degree, FixedEnds fixed, std::function<double(int element)> width) {
  const int skipped = fixed[0] ? 1 : 0;
  const long long lastPoint = nodes - 1LL + skipped + (fixed[1] ? 1 : 0);
  if (lastPoint == 0) return {};
  std::vector<std::vector<LineRow>> elements(degree + 1);
  for (int d = 1; d <= degree; ++d) elements[d] = unitElement(d);
  const auto row = [=, width = std::move(width)](int node) {
    const int point = node + skipped;
    LineRow sum;
    for (long long element = std::max(point - 1, 0) / degree; element <= point / degree; ++element) {
      const long long first = element * degree;
      if (first == lastPoint) break;
      const LineRow& unit = elements[std::min<long long>(degree, lastPoint - first)][point - first];
      addElement(sum, unit, width(static_cast<int>(element)), first - skipped, nodes);
    }
    return sum;
  };
  return {row, 1, degree + 2};
}

Line discontinuousLine(int elements, double penalty) {
  const auto row = [=, unit = unitElement(1)](int test) {
    const int element = test / 2;
    LineRow sum;
    addElement(sum, unit[test % 2], 1, 2 * element, 2 * elements);
    // Face f lies between the functions 2 f - 1 and 2 f, and adds penalty [u][v] - [v]{u'} - {v'}[u].
    for (const int face : {element, element + 1}) {
      const auto jump = [&](int function) {
        return function == 2 * face - 1 ? 1 : function == 2 * face ? -1 : 0;
      };
      const double share = face == 0 || face == elements ? 1 : 0.5;
      const auto meanSlope = [&](int function) { return function % 2 == 0 ? -share : share; };
      for (int trial = std::max(2 * face - 2, 0); trial < std::min(2 * face + 2, 2 * elements); ++trial) {
        integralWith(sum, trial)[1][1] += penalty * jump(test) * jump(trial) - jump(test) * meanSlope(trial) -
                                          meanSlope(test) * jump(trial);
      }
    }
    return sum;
  };
  return {row, 2, 3};
}

}  // namespace iSchur::Gallery
