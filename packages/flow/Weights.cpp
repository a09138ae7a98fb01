#include "flow/Weights.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "kernels/Pressure.hpp"

namespace iSchur::Details::Flow {

const std::vector<double>& Weights::find(const System& system, const BlockRows& A) {
  constexpr int setupsPerFetch = 4;
  if (setupsLeft_ == 0) {
    fetch(system, A);
    setupsLeft_ = setupsPerFetch;
    if (!hasTold_) tellOfGaps(system, A);
  }
  // Quasi-IMPES weights follow the mobilities, so they serve one setup only.
  if (!gaps_.empty()) fillGaps(A, system.pressureIndex());
  return values_;
}

void Weights::fetch(const System& system, const BlockRows& A) {
  // Dune solves blocks of up to 3 by Cramer's rule, and leaves values that are not finite in a singular cell.
  // For a larger one it throws, which Flow turns into this exception on all ranks, with no weights at all.
  try {
    values_ = system.trueImpesWeights();
  } catch (const std::logic_error&) {
    values_.clear();
  }
  const std::size_t b = A.blockSize;
  values_.resize(A.numCells() * b, NAN);
  gaps_.clear();
  for (int cell = 0, cells = A.numCells(); cell < cells; ++cell) {
    const double* own = &values_[cell * b];
    if (!std::all_of(own, own + b, [](double weight) { return std::isfinite(weight); }))
      gaps_.push_back(cell);
  }
}

void Weights::fillGaps(const BlockRows& A, int pressure) {
  const std::size_t b = A.blockSize;
  Kernels::PatternBuilder pattern;
  std::vector<const double*> blocks;
  for (const int cell : gaps_) {
    for (std::size_t entry = A.offsets[cell]; entry < A.offsets[cell + 1]; ++entry) {
      if (A.columns[entry] != cell) continue;
      pattern.add(pattern.numRows());
      blocks.push_back(A.values[cell] + (entry - A.offsets[cell]) * b * b);
    }
    pattern.endRow();
  }
  const Kernels::BlockMatrix diagonal(pattern.finish("iSchur::flow::gaps"), A.blockSize);
  for (std::size_t k = 0; k < blocks.size(); ++k) std::copy_n(blocks[k], b * b, &diagonal.values(k * b * b));
  Kernels::PressureOperators quasiImpes(diagonal, pressure, diagonal.numRows());
  quasiImpes.findWeights(diagonal, false);
  for (std::size_t k = 0; k < gaps_.size(); ++k)
    std::copy_n(quasiImpes.weights() + k * b, b, &values_[gaps_[k] * b]);
}

void Weights::tellOfGaps(const System& system, const BlockRows& A) {
  const Global gaps = comm_.sum(static_cast<Global>(gaps_.size()));
  if (gaps == 0) return;
  hasTold_ = true;
  const std::string line =
      "iSchur takes quasi-IMPES weights in " + std::to_string(gaps) + " of " +
      std::to_string(comm_.sum(Global{A.numCells()})) +
      " cells. Flow has no true-IMPES weights for them, because a storage block is singular, as it is where "
      "nothing is compressible.";
  areDemanded_ ? system.warn(line) : system.inform(line);
}

}  // namespace iSchur::Details::Flow
