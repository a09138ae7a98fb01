#include <filesystem>

#include "benchmark/Meters.hpp"
#include "benchmark/Probes.hpp"
#include "cli/Ranks.hpp"
#include "io/Read.hpp"

namespace iSchur::Benchmark {

Figures probeReading(const std::string& path, int rounds) {
  Figures figures;
  Cli::onRoot([&] {
    std::vector<double> times, peaks;
    for (int round = 0; round < rounds; ++round) {
      const PeakMemory peak;
      const double start = MPI_Wtime();
      const IO::SparseRows matrix = IO::readSystemMatrix(path);
      times.push_back(MPI_Wtime() - start);
      peaks.push_back(peak.growth());
      figures["matrix_bytes"] = static_cast<double>(matrix.values.size() * (sizeof(double) + sizeof(int)) +
                                                    matrix.offsets.size() * sizeof(std::size_t));
      figures["file_bytes"] = static_cast<double>(std::filesystem::file_size(path));
    }
    figures["seconds"] = median(times);
    figures["peak_bytes"] = median(peaks);
  });
  return figures;
}

}  // namespace iSchur::Benchmark
