#include <algorithm>
#include <cstdint>

#include "benchmark/Meters.hpp"
#include "benchmark/Probes.hpp"
#include "kernels/Array.hpp"
#include "krylov/Columns.hpp"

namespace iSchur::Benchmark {
namespace {

/// Reads an array as so many streams side by side, since one stream need not saturate a core.
#if defined(__x86_64__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default")))
#endif
std::uint64_t
readAll(const std::uint64_t* words, std::size_t count, std::size_t streams) {
  using Words = std::uint64_t __attribute__((vector_size(32), aligned(8), may_alias));
  const auto* halves = reinterpret_cast<const Words*>(words);  // of cache lines
  const std::size_t length = count / 8 / streams * 2;
  Words even{}, odd{};
  for (std::size_t i = 0; i < length; i += 2)
    for (std::size_t stream = 0; stream < streams; ++stream) {
      even ^= halves[stream * length + i];
      odd ^= halves[stream * length + i + 1];
    }
  even ^= odd;
  return even[0] ^ even[1] ^ even[2] ^ even[3];
}

struct Kernel {
  std::string name;
  double bytes;
  std::function<double()> time;
};

/// The best of several ways to read an array that no cache holds.
Kernel bandwidthKernel(const Communicator& comm) {
  const std::size_t count = (std::size_t{512} << 20) / sizeof(std::uint64_t);
  const auto array = Kernels::filled<std::uint64_t>("iSchur::benchmark::stream", count, 1);
  const auto read = [array](std::size_t streams) {
    Kernels::forEachSlice("iSchur::benchmark::read", array.size(), [&](std::size_t begin, std::size_t end) {
      [[maybe_unused]] const volatile std::uint64_t sink =
          readAll(array.data() + begin, end - begin, streams);
    });
  };
  return {"read bandwidth", comm.sum(static_cast<double>(Kernels::bytesOf(array))), [read] {
            std::vector<double> times;
            for (const std::size_t streams : {1, 2, 4})
              times.push_back(typicalTimeOf([&] { read(streams); }));
            return *std::min_element(times.begin(), times.end());
          }};
}

Kernel timedKernel(const std::string& name, double bytes, const std::function<void()>& step) {
  return {name, bytes, [step] { return typicalTimeOf(step); }};
}

}  // namespace

// A kernel is credited with each value, index and vector entry once, however often it touches them.
std::vector<Probe> probeKernels(const System& system, int rounds) {
  const Communicator& comm = system.comm();
  const BlockRows& rows = system.blockRows();
  const double area = rows.blockSize * rows.blockSize;
  const auto cells = static_cast<double>(rows.cells.globalSize());
  const double vector = cells * rows.blockSize * sizeof(double);
  const auto sparse = [&](double entries, double valueBytes) {
    return entries * valueBytes + (entries / area + cells) * sizeof(Kernels::Index);
  };
  const double matrix = sparse(comm.sum(static_cast<double>(rows.values.size())), sizeof(double));

  std::vector<Kernel> kernels{bandwidthKernel(comm)};
  for (const std::string level : {"0", "1"}) {
    const std::shared_ptr<Solver> fine =
        makeIschur(system, {}, {{"coarse", "none"}, {"interior level", level}});
    fine->setUp();
    const double factors = sparse(fine->report().at("stored_entries"), fine->report().at("value_bytes"));
    if (level == "0")
      kernels.push_back(timedKernel("matrix product", matrix + 2 * vector, [fine] { fine->multiply(); }));
    kernels.push_back(timedKernel("sweeps, level " + level, factors + 3 * vector, [fine] { fine->apply(); }));
    kernels.push_back(
        timedKernel("factorization, level " + level, matrix + factors, [fine] { fine->setUpAgain(); }));
  }

  constexpr int basisSize = 12;
  Details::VectorSpace space(comm, system.rhs().size());
  const Details::Columns columns(space, basisSize + 1);
  for (int i = 0; i <= basisSize; ++i) std::fill_n(columns[i].host(), space.localRows(), 1.0);
  std::vector<Details::In> basis;
  std::vector<Details::VectorSpace::Term> terms;
  for (int i = 0; i < basisSize; ++i) {
    basis.push_back(columns[i]);
    terms.push_back({0.5, columns[i]});
  }
  double* next = columns[basisSize];
  const double all = (basisSize + 1) * vector;
  kernels.push_back(
      timedKernel("GMRES inner products", all, [&] { space.dots<double>(basis, next, basis.back()); }));
  kernels.push_back(timedKernel("GMRES update", all, [&] { space.combine(terms, next); }));

  std::vector<std::vector<double>> times(kernels.size());
  for (int round = 0; round < rounds; ++round)
    for (std::size_t i = 0; i < kernels.size(); ++i) times[i].push_back(kernels[i].time());
  // A disturbed round must not lower the yardstick.
  std::sort(times[0].begin(), times[0].end());
  times[0].resize(1);
  const double bandwidth = kernels[0].bytes / times[0][0];
  std::vector<Probe> probes;
  for (std::size_t i = 0; i < kernels.size(); ++i) {
    const double seconds = median(times[i]), bytes = kernels[i].bytes;
    probes.push_back(
        {kernels[i].name, {{"seconds", seconds}, {"bytes", bytes}, {"share", bytes / seconds / bandwidth}}});
  }
  return probes;
}

}  // namespace iSchur::Benchmark
