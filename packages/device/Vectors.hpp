// Kernels on vectors, and sums over them. No sum depends on the order in which threads run.
#pragma once

#include "device/Kernel.hpp"

namespace iSchur::Portable {

/// y = alpha x + beta y, where x is first multiplied or divided by `scales`. A null x is all ones, and with
/// beta = 0 it does not read y.
struct Update {
  static constexpr const char* name = "iSchur::vector::update";

  std::size_t size;
  double alpha;
  Read<double> x;
  double beta;
  Write<double> y;
  Read<double> scales = {};
  bool divides = false;

  std::size_t count() const { return size; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    double value = x ? x[i] : 1;
    if (scales) value = divides ? value / scales[i] : value * scales[i];
    y[i] = beta == 0 ? alpha * value : alpha * value + beta * y[i];
  }
};

/// packed[i] = x[items[i]], or zeros for a negative item. An item is `width` values.
struct Gather {
  static constexpr const char* name = "iSchur::vector::gather";

  Read<Index> items;
  std::size_t numItems, width;
  WithGhosts<Read<double>> x;
  Write<double> packed;

  std::size_t count() const { return numItems * width; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    const Index item = items[i / width];
    packed[i] = item < 0 ? 0 : x.at(item, width, static_cast<int>(i % width));
  }
};

/// The transpose: x[targets[t]] = keep x + factor times the sum of the packed items that row t lists.
struct Collect {
  static constexpr const char* name = "iSchur::vector::collect";

  Read<Index> targets, offsets, sources;
  std::size_t numTargets, width;
  double factor;
  Read<double> packed;
  bool keeps;
  WithGhosts<Write<double>> x;

  std::size_t count() const { return numTargets * width; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    const std::size_t t = i / width, k = i % width;
    const auto target = x.at(targets[t], width, static_cast<int>(k));
    double sum = keeps ? target : 0.0;
    for (Index at = offsets[t], end = offsets[t + 1]; at < end; ++at)
      sum += factor * packed[sources[at] * width + k];
    target = sum;
  }
};

/// A cycle of GMRES of the usual length fits into one launch.
constexpr int mostVectors = 32;

/// w = keep w + the sum of the terms, where w may be one of them. A `copy` gets w / unit; if it `rounds`, w
/// then becomes unit times that.
template <class T>
struct Combine {
  static constexpr const char* name = "iSchur::krylov::combine";

  std::size_t size;
  double keep;
  Write<double> w;
  Write<float> copy = {};
  double unit = 1;
  bool rounds = false;
  int terms = 0;
  double factors[mostVectors] = {};
  Read<T> vectors[mostVectors] = {};

  std::size_t count() const { return size; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t i) const {
    double sum = keep == 0 ? 0 : keep * w[i];
    for (int k = 0; k < terms; ++k) sum += factors[k] * vectors[k][i];
    const auto rounded = static_cast<float>(sum / unit);
    if (copy) copy[i] = rounded;
    w[i] = rounds ? unit * rounded : sum;
  }
};

/// The first half of a reduction: each of `threads` takes every so manyth item, and leaves its result number
/// k at k threads + thread.
struct Partials {
  std::size_t items, threads;
  Write<double> values;
};

/// The products of each vector with x and with y, in pairs, and then that of x with itself.
template <class T>
struct Dots {
  static constexpr const char* name = "iSchur::krylov::dots";

  Partials partials;
  Read<double> x;
  Read<T> y;
  int terms = 0;
  Read<T> vectors[mostVectors] = {};

  std::size_t count() const { return partials.threads; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t thread) const {
    constexpr int group = 8;  // whose sums stay in registers
    const std::size_t step = partials.threads;
    double square = 0;
    for (int first = 0; first == 0 || first < terms; first += group) {
      double withX[group] = {}, withY[group] = {};
      for (std::size_t i = thread; i < partials.items; i += step) {
        const double partX = x[i], partY = terms > 0 ? y[i] : 0;
        if (first == 0) square += partX * partX;
        for (int k = 0; k < group; ++k) {
          const double part = first + k < terms ? vectors[first + k][i] : 0;
          withX[k] += part * partX;
          withY[k] += part * partY;
        }
      }
      for (int k = 0; k < group; ++k) {
        if (first + k >= terms) continue;
        partials.values[2 * (first + k) * step + thread] = withX[k];
        partials.values[(2 * (first + k) + 1) * step + thread] = withY[k];
      }
    }
    partials.values[2 * terms * step + thread] = square;
  }
};

/// Any other reduction. body.add(item, results) adds to the first Body::sums of Body::width results, and
/// raises the others, which start at zero.
template <class Body>
struct Reduce {
  static constexpr const char* name = Body::name;

  Partials partials;
  Body body;

  std::size_t count() const { return partials.threads; }

  template <int>
  ISCHUR_PORTABLE void run(std::size_t thread) const {
    double results[Body::width] = {};
    for (std::size_t item = thread; item < partials.items; item += partials.threads) body.add(item, results);
    for (int k = 0; k < Body::width; ++k) partials.values[k * partials.threads + thread] = results[k];
  }
};

/// The second half, with a team for each result. The first `sums` are summed, and of the others the largest
/// is taken. It overwrites the partial results.
struct Fold {
  static constexpr const char* name = "iSchur::vector::fold";

  Partials partials;
  Index width, sums;
  Write<double> results;

  Index teams() const { return width; }

  template <int, class Team>
  ISCHUR_PORTABLE void run(const Team& team) const {
    const Write<double> values = partials.values.from(team.rank() * partials.threads);
    const auto joined = [&](std::size_t first, std::size_t end, std::size_t step) {
      double result = 0;
      for (std::size_t i = first; i < end; i += step)
        result = team.rank() < sums ? result + values[i] : larger<double>(result, values[i]);
      return result;
    };
    const auto lanes = static_cast<Index>(smaller<std::size_t>(partials.threads, teamSize));
    team.forEach(lanes, [&](Index lane) { values[lane] = joined(lane, partials.threads, lanes); });
    team.barrier();
    team.forEach(1, [&](Index) { results[team.rank()] = joined(0, lanes, 1); });
  }
};

/// The largest magnitude in a vector.
struct Largest {
  static constexpr const char* name = "iSchur::vector::largest";
  static constexpr int width = 1, sums = 0;

  Read<double> x;

  ISCHUR_PORTABLE void add(std::size_t i, double* results) const {
    results[0] = larger(results[0], fabs(x[i]));
  }
};

}  // namespace iSchur::Portable
