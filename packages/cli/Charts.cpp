#include "cli/Charts.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <sstream>

#include "cli/Text.hpp"

namespace iSchur::Cli {
namespace {

/// Okabe and Ito's colours, which the colour-blind tell apart, after a black for the first curve.
constexpr std::array colours{"#222", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};

/// From the largest values down, a factor of about 3 each.
constexpr std::array shades{"#7f0000", "#d7301f", "#fc8d59", "#fdcc8a", "#fef0d9", "#e4e9ee"};

bool isDrawable(double value) { return value > 0 && std::isfinite(value); }

/// The largest value in each square of a layer, by its row and column.
using Layer = std::map<std::pair<long long, long long>, double>;

std::string drawLayer(const Layer& layer, const std::array<long long, 2>& squares, double largest,
                      const std::string& caption) {
  std::array<std::string, shades.size()> paths;
  for (const auto& [place, size] : layer) {
    const double step = size > 0 ? 2 * std::log10(largest / size) : HUGE_VAL;
    paths[static_cast<std::size_t>(std::clamp<double>(step, 0, shades.size() - 1))] +=
        "M" + std::to_string(place.second) + " " + std::to_string(place.first) + "h1v1h-1z";
  }
  const double scale = 200.0 / static_cast<double>(std::max(squares[0], squares[1]));
  std::ostringstream svg;
  svg << R"(<figure><svg shape-rendering="crispEdges" class="layer" viewBox="0 0 )" << squares[0] << ' '
      << squares[1] << "\" width=\"" << std::max(scale * static_cast<double>(squares[0]), 20.0)
      << "\" height=\"" << std::max(scale * static_cast<double>(squares[1]), 20.0)
      << R"(" preserveAspectRatio="none">)";
  for (std::size_t i = 0; i < shades.size(); ++i)
    svg << "<path fill=\"" << shades[i] << "\" d=\"" << paths[i] << "\"/>";
  svg << "</svg><figcaption>" << caption << "</figcaption></figure>\n";
  return svg.str();
}

}  // namespace

std::string drawCurves(const std::vector<Curve>& curves, const std::string& across, double goal) {
  constexpr double left = 56, right = 740, top = 10, bottom = 290, mostDigits = 20;
  constexpr std::size_t mostPoints = 700;
  double least = HUGE_VAL, most = 0;
  std::size_t length = 2;
  for (const Curve& curve : curves) {
    length = std::max(length, curve.values.size());
    for (const double value : curve.values)
      if (isDrawable(value)) least = std::min(least, value), most = std::max(most, value);
  }
  if (most == 0) return "<p>There is nothing to draw.</p>\n";
  const double high = std::ceil(std::log10(most));
  const double low = std::clamp(std::floor(std::log10(goal > 0 ? std::min(least, goal) : least)),
                                high - mostDigits, high - 1);
  const auto x = [&](std::size_t i) {
    return left + (right - left) * static_cast<double>(i) / static_cast<double>(length - 1);
  };
  const auto y = [&](double digits) {
    return top + (bottom - top) * (high - std::max(digits, low)) / (high - low);
  };
  std::ostringstream svg;
  svg.precision(4);
  svg << R"(<svg viewBox="0 0 770 330" class="chart" role="img">)";
  for (int digits = static_cast<int>(high); digits >= low; digits -= high - low > 10 ? 2 : 1)
    svg << R"(<path stroke="#ddd" d="M)" << left << ' ' << y(digits) << 'H' << right
        << R"("/><text text-anchor="end" x=")" << left - 6 << "\" y=\"" << y(digits) + 4 << "\">1e" << digits
        << "</text>";
  std::size_t tick = 1;
  for (int i = 0; length > 8 * tick; ++i) tick = i % 3 == 1 ? tick / 2 * 5 : tick * 2;
  for (std::size_t i = 0; i < length; i += tick)
    svg << R"(<text text-anchor="middle" x=")" << x(i) << "\" y=\"" << bottom + 18 << "\">"
        << grouped(static_cast<long long>(i)) << "</text>";
  svg << R"(<text text-anchor="middle" x=")" << (left + right) / 2 << "\" y=\"" << bottom + 36 << "\">"
      << across << "</text>";
  if (goal > 0 && std::log10(goal) <= high)
    svg << R"(<path stroke="#888" stroke-dasharray="5 4" d="M)" << left << ' ' << y(std::log10(goal)) << 'H'
        << right << "\"/>";
  std::string legend = "<p>";
  const std::size_t stride = (length + mostPoints - 1) / mostPoints;
  for (std::size_t c = 0; c < curves.size(); ++c) {
    const std::vector<double>& values = curves[c].values;
    const char* colour = colours[c == 0 ? 0 : 1 + (c - 1) % (colours.size() - 1)];
    svg << R"(<polyline fill="none" stroke-width="1.8" stroke=")" << colour << "\" points=\"";
    for (std::size_t i = 0; i < values.size(); i += stride)
      if (const double value =
              *std::max_element(&values[i], values.data() + std::min(i + stride, values.size()));
          std::isfinite(value))
        svg << x(i) << ',' << y(std::log10(value)) << ' ';
    svg << "\"/>";
    legend += R"(<span class="key"><i style="background:)" + std::string(colour) + "\"></i>" +
              escapeXml(curves[c].name) + "</span> ";
  }
  return svg.str() + "</svg>\n" + legend + "</p>\n";
}

std::string drawLayers(const std::vector<double>& sizes, const IO::DenseColumns& places) {
  constexpr long long mostSquares = 100;
  constexpr std::size_t mostLayers = 12;
  const auto at = [&](std::size_t cell, std::size_t axis) {
    return static_cast<long long>(std::clamp(places.values[axis * places.rows + cell], 1.0, 1e9)) - 1;
  };
  std::array<long long, 2> squares{};
  std::map<long long, double> ofLayer;
  for (std::size_t cell = 0; cell < sizes.size(); ++cell) {
    for (const std::size_t axis : {0, 1}) squares[axis] = std::max(squares[axis], at(cell, axis) + 1);
    ofLayer[at(cell, 2)] = std::max(ofLayer[at(cell, 2)], isDrawable(sizes[cell]) ? sizes[cell] : 0);
  }
  const long long merged = (std::max(squares[0], squares[1]) + mostSquares - 1) / mostSquares;
  const std::string extent = "i runs to the right up to " + std::to_string(squares[0]) + ", and j down to " +
                             std::to_string(squares[1]);
  for (long long& count : squares) count = (count + merged - 1) / merged;
  std::vector<std::pair<long long, double>> ranked(ofLayer.begin(), ofLayer.end());
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  ranked.resize(std::min(ranked.size(), mostLayers));
  const double largest = ranked.front().second;
  if (largest == 0) return "<p>It is zero everywhere.</p>\n";
  std::map<long long, Layer> layers;
  for (const auto& [k, size] : ranked) layers[k];
  for (std::size_t cell = 0; cell < sizes.size(); ++cell) {
    if (layers.count(at(cell, 2)) == 0) continue;
    double& size = layers[at(cell, 2)][{at(cell, 1) / merged, at(cell, 0) / merged}];
    size = std::max(size, isDrawable(sizes[cell]) ? sizes[cell] : 0);
  }
  std::string html = "<p>" +
                     (layers.size() < ofLayer.size() ? "The worst " + std::to_string(layers.size()) + " of " +
                                                           std::to_string(ofLayer.size()) + " layers; "
                                                     : "") +
                     extent + ". Of the largest value: ";
  for (std::size_t i = 0; i < shades.size(); ++i)
    html +=
        R"(<span class="key"><i style="background:)" + std::string(shades[i]) + "\"></i>" +
        (i + 1 < shades.size() ? "over " + rounded(std::pow(10, 1.5 - static_cast<double>(i) / 2), 2) + "%"
                               : "less") +
        "</span> ";
  html += "</p>\n<div class=\"layers\">";
  for (const auto& [k, layer] : layers)
    html +=
        drawLayer(layer, squares, largest,
                  "k = " + std::to_string(k + 1) + ", up to " + rounded(100 * ofLayer[k] / largest, 3) + "%");
  return html + "</div>\n";
}

}  // namespace iSchur::Cli
