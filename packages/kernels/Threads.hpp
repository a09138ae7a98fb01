// Parallel loops on the host.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace iSchur::Kernels {

/// Numbers the cells and the blocks of one rank. Positions of single values are std::size_t.
using Index = std::int32_t;

/// The number of threads that a parallel loop may use: that of Kokkos, if it has a threaded back end. Else
/// it is OpenMP's if OMP_NUM_THREADS is set, and otherwise 1, since other jobs may have the other cores and
/// OpenMP's threads wait busily. A forked child has 1, as its parent's threads are not there.
int concurrency();

/// The number that a host has set by omp_set_num_threads().
int threadsOfOpenMp();

/// Takes the place of OMP_NUM_THREADS.
void useThreads(int count);

/// Kokkos's or OpenMP's parallel loop behind one signature. Called from inside a task, it runs on the calling
/// thread.
void runTasks(const char* label, Index count, void (*run)(const void*, Index), const void* context);

/// Runs task(0) ... task(count - 1) in parallel, and allocates nothing. The first exception is rethrown.
template <class Task>
void forEachTask(const char* label, Index count, const Task& task) {
  runTasks(
      label, count, [](const void* context, Index i) { (*static_cast<const Task*>(context))(i); }, &task);
}

/// Equal shares of [0, size), for as many threads as a loop over it can keep busy.
template <class T>
class Slices {
 public:
  /// An item takes as long as `work` short rows of a matrix.
  explicit Slices(T size, std::size_t work = 1)
      : size_(size), count_(std::clamp<std::size_t>(size_ * work / worthAThread, 1, concurrency())) {}

  Index count() const { return static_cast<Index>(count_); }
  T begin(Index slice) const { return static_cast<T>(size_ * slice / count_); }
  T end(Index slice) const { return begin(slice + 1); }

 private:
  static constexpr std::size_t worthAThread = 2048;
  std::size_t size_, count_;
};

/// Runs body(begin, end) on each slice, in parallel.
template <class T, class Body>
void forEachSlice(const char* label, const Slices<T>& slices, const Body& body) {
  forEachTask(label, slices.count(), [&](Index i) { body(slices.begin(i), slices.end(i)); });
}

template <class Body>
void forEachSlice(const char* label, std::size_t size, const Body& body) {
  forEachSlice(label, Slices(size), body);
}

/// `width` sums, to which add(begin, end, sums) adds the terms of some items. It takes runs of a fixed
/// length, and then adds those in their order, so that no sum depends on the number of threads.
template <class Add>
std::vector<double> sumInRuns(const char* label, std::size_t items, std::size_t width, const Add& add) {
  constexpr std::size_t run = 4096;
  const std::size_t runs = (items + run - 1) / run;
  std::vector<double> parts(runs * width), total(width, 0.0);
  forEachSlice(label, Slices(runs, run), [&](std::size_t i, std::size_t end) {
    std::vector<double> sums(width);
    for (; i < end; ++i) {
      std::fill(sums.begin(), sums.end(), 0.0);
      add(i * run, std::min(items, (i + 1) * run), sums.data());
      std::copy(sums.begin(), sums.end(), parts.data() + i * width);
    }
  });
  for (std::size_t i = 0; i < parts.size(); ++i) total[i % width] += parts[i];
  return total;
}

/// The items below `count` for which holds(item), ascending.
template <class Holds>
std::vector<Index> itemsWhere(const char* label, Index count, const Holds& holds) {
  const Slices slices(count);
  std::vector<std::vector<Index>> parts(slices.count());
  forEachTask(label, slices.count(), [&](Index s) {
    for (Index item = slices.begin(s), end = slices.end(s); item < end; ++item)
      if (holds(item)) parts[s].push_back(item);
  });
  for (Index s = 1; s < slices.count(); ++s)
    parts[0].insert(parts[0].end(), parts[s].begin(), parts[s].end());
  return std::move(parts[0]);
}

}  // namespace iSchur::Kernels
