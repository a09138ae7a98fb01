// For any bytes, each reader returns a sound result or throws IO::Error. Anything else aborts.

#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "io/Read.hpp"

namespace {

using namespace iSchur::IO;

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "violated: %s\n", what);
  std::abort();
}

void requireFinite(const std::vector<double>& values) {
  for (const double value : values) require(std::isfinite(value), "finite values");
}

void check(const SparseRows& a) {
  require(a.globalRows == a.globalColumns && a.globalRows == static_cast<long long>(a.numRows()), "square");
  require(a.offsets.back() == a.values.size() && a.columns.size() == a.values.size(), "lengths");
  for (std::size_t row = 0; row < a.numRows(); ++row) {
    require(a.offsets[row] < a.offsets[row + 1], "no empty row");
    int previous = -1;
    for (std::size_t k = a.offsets[row]; k < a.offsets[row + 1]; previous = a.columns[k++]) {
      require(a.columns[k] > previous && a.columns[k] < a.globalColumns, "ascending columns within range");
    }
  }
  requireFinite(a.values);
}

void check(const DenseColumns& b, std::size_t rows) {
  require(b.rows == rows && b.columns > 0 && b.values.size() == rows * b.columns, "shape of the vectors");
  requireFinite(b.values);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const int descriptor = memfd_create("input", 0);
  require(write(descriptor, data, size) == static_cast<ssize_t>(size), "a file in memory");
  const std::string path = "/proc/self/fd/" + std::to_string(descriptor);
  const auto attempt = [&](const auto& read) {
    try {
      read();
    } catch (const Error& error) {
      const std::string message = error.what();
      require(message.rfind(path, 0) == 0, "the message names the file");
      require(message.rfind(path + ": cannot open", 0) != 0, "the input reaches the reader");
      for (const char c : message) require(c >= ' ' && c <= '~', "a printable message");
    }
  };
  attempt([&] { check(readSystemMatrix(path)); });
  for (const std::size_t rows : {3, 6}) attempt([&] { check(readVectors(path, rows), rows); });
  attempt([&] { require(readPartition(path, 3).size() == 3, "a subdomain for each cell"); });
  attempt([&] { require(readText(path).find('\r') == std::string::npos, "one kind of line end"); });
  close(descriptor);
  return 0;
}
