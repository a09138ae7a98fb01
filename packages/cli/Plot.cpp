#include "cli/Plot.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <sstream>

#include "cli/Text.hpp"

namespace iSchur::Cli {
namespace {

constexpr int side = 720, margin = 20, top = 64;
constexpr long long mostPixels = 360;

/// A block of the matrix, by how many of its two cells are on the interface.
struct Layer {
  const char *name, *colour;
};
constexpr std::array<Layer, 3> layers{
    {{"interior", "#0072b2"}, {"border", "#e69f00"}, {"interface", "#b2182b"}}};

class Picture {
 public:
  Picture(const IO::SparseRows& matrix, int blockSize, const Split& split)
      : split_(split),
        order_(split.subdomain.size()),
        pixels_(static_cast<int>(std::clamp<long long>(cells(), 1, mostPixels))),
        marks_(static_cast<std::size_t>(pixels_) * pixels_) {
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(), [&](int a, int b) { return groupOf(a) < groupOf(b); });
    std::vector<int> pixelOf(order_.size());
    for (long long place = 0; place < cells(); ++place)
      pixelOf[order_[place]] = static_cast<int>(place * pixels_ / cells());
    for (std::size_t row = 0; row < matrix.numRows(); ++row)
      for (std::size_t k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k) {
        const std::size_t i = row / blockSize, j = matrix.columns[k] / blockSize;
        const int layer = static_cast<int>(split.onInterface[i]) + static_cast<int>(split.onInterface[j]);
        marks_[pixelOf[i] * pixels_ + pixelOf[j]] |= 1U << layer;
      }
  }

  long long cells() const { return static_cast<long long>(order_.size()); }
  double scale() const { return static_cast<double>(side) / pixels_; }

  /// Path data, in pixels, with one rectangle for each run along a row.
  std::string runsOf(std::size_t layer) const {
    std::ostringstream path;
    const auto isMarked = [&](int x, int y) {
      return x < pixels_ && (marks_[y * pixels_ + x] >> layer & 1U) != 0;
    };
    for (int y = 0; y < pixels_; ++y)
      for (int x = 0; x < pixels_; ++x) {
        const int start = x;
        while (isMarked(x, y)) ++x;
        if (x > start) path << 'M' << start << ' ' << y << 'h' << x - start << "v1h" << start - x << "z\n";
      }
    return path.str();
  }

  /// Path data: a square around each interior that is large enough to show, and the start of the interface.
  std::string outlines() const {
    std::ostringstream path;
    const double unit = static_cast<double>(side) / static_cast<double>(std::max(cells(), 1LL));
    for (long long first = 0, last = 0; first < cells(); first = last) {
      const double from = unit * static_cast<double>(first);
      if (split_.onInterface[order_[first]]) {
        path << "M0 " << from << 'H' << side << 'M' << from << " 0V" << side;
        break;
      }
      while (last < cells() && groupOf(order_[last]) == groupOf(order_[first])) ++last;
      const double size = unit * static_cast<double>(last - first);
      if (size >= 4)
        path << 'M' << from << ' ' << from << 'h' << size << 'v' << size << 'h' << -size << "z\n";
    }
    return path.str();
  }

 private:
  std::pair<bool, int> groupOf(int cell) const { return {split_.onInterface[cell], split_.subdomain[cell]}; }

  const Split& split_;
  std::vector<int> order_;
  int pixels_;
  std::vector<unsigned> marks_;  ///< one bit a layer
};

}  // namespace

std::string plotSplit(const std::string& title, const IO::SparseRows& matrix, int blockSize,
                      const Split& split) {
  const Picture picture(matrix, blockSize, split);
  const std::set<int> subdomains(split.subdomain.begin(), split.subdomain.end());
  const int width = side + 2 * margin, height = top + side + 2 * margin;
  std::ostringstream svg;
  svg << "<?xml version='1.0' encoding='UTF-8'?>\n<svg xmlns='http://www.w3.org/2000/svg' width='" << width
      << "' height='" << height << "' viewBox='0 0 " << width << ' ' << height
      << "' font-family='sans-serif' font-size='14'>\n"
      << "<title>" << escapeXml(title) << "</title>\n<rect width='100%' height='100%' fill='white'/>\n"
      << "<text x='" << margin << "' y='28' font-weight='bold'>" << escapeXml(title) << "</text>\n"
      << "<text x='" << margin << "' y='50'>" << counted(picture.cells(), "cell") << " in "
      << counted(static_cast<long long>(subdomains.size()), "subdomain") << ", "
      << grouped(std::count(split.onInterface.begin(), split.onInterface.end(), true))
      << " on the interface</text>\n"
      << "<g transform='translate(" << margin << ' ' << top << ")'>\n";
  for (std::size_t layer = 0; layer < layers.size(); ++layer) {
    const auto [name, colour] = layers[layer];
    svg << "<path id='" << name << "' fill='" << colour << "' shape-rendering='crispEdges' transform='scale("
        << picture.scale() << ")' d='" << picture.runsOf(layer) << "'/>\n"
        << "<rect x='" << 120 * layer << "' y='" << side + 14 << "' width='12' height='12' fill='" << colour
        << "'/>\n"
        << "<text x='" << 120 * layer + 18 << "' y='" << side + 25 << "'>" << name << "</text>\n";
  }
  svg << "<path fill='none' stroke='#666' stroke-width='0.6' d='M0 0H" << side << 'V' << side << "H0z\n"
      << picture.outlines() << "'/>\n</g>\n</svg>\n";
  return svg.str();
}

}  // namespace iSchur::Cli
