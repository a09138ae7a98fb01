#include "direct/SparseLu.hpp"

// The KLU of TrilinosSS, which Amesos2 requires. Amesos2's own KLU2 neither refactors nor hands out its
// factors. These are taken out of KLU, since its refactorization does not check the pivots, and under OpenMP
// its transposed solve overruns its work space if there are more threads than at the factorization.
#include <trilinos_klu_decl.h>

#include <algorithm>
#include <climits>
#include <cmath>

#include "direct/DissectionOrder.hpp"
#include "direct/LuFactors.hpp"
#include "iSchur_Error.hpp"

namespace iSchur::Details {

using Kernels::Index;

LuCost predictLuCost(const Kernels::Pattern& pattern, int blockSize) {
  if (pattern.numEntries() == 0) return {};
  trilinos_klu_common common{};
  trilinos_klu_defaults(&common);
  common.btf = 0;
  auto* symbolic =
      trilinos_klu_analyze(pattern.numRows(), pattern.offsets.data(), pattern.columns.data(), &common);
  if (symbolic == nullptr) throw std::bad_alloc();
  const double b = blockSize;
  const LuCost cost{symbolic->est_flops * b * b * b,
                    (symbolic->lnz + symbolic->unz) * b * b * (sizeof(double) + sizeof(int))};
  trilinos_klu_free_symbolic(&symbolic, &common);
  return cost;
}

/// KLU takes columns, so B is the transpose, with its rows and columns scaled to a largest entry near 1.
struct SparseLu::State {
  int size = 0;
  SparseColumns B;
  LuFactors factors;
  std::vector<int> diagonals;
  std::vector<double> rowScales, columnScales, work;
  Index singularCell = -1;
  trilinos_klu_common common{};
  trilinos_klu_symbolic* symbolic = nullptr;

  State() = default;
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { trilinos_klu_free_symbolic(&symbolic, &common); }

  /// Minimum degree, unless it leaves so much work, as on 3-D grids, that nested dissection repays its cost.
  void analyse() {
    constexpr double flopsPerEntryWorthDissecting = 5000;
    symbolic = trilinos_klu_analyze(size, B.offsets.data(), B.rows.data(), &common);
    if (symbolic == nullptr) throw std::bad_alloc();
    if (symbolic->est_flops < flopsPerEntryWorthDissecting * static_cast<double>(B.rows.size())) return;
    std::vector<int> order = dissectionOrder(B.offsets, B.rows);
    if (order.empty()) return;
    // For a given order KLU has no estimate of the fill, and would have to grow its first allocation.
    common.initmem = common.initmem_amd * symbolic->lnz / static_cast<double>(B.rows.size());
    trilinos_klu_free_symbolic(&symbolic, &common);
    symbolic = trilinos_klu_analyze_given(size, B.offsets.data(), B.rows.data(), order.data(), order.data(),
                                          &common);
    if (symbolic == nullptr) throw std::bad_alloc();
  }

  void load(const Kernels::BlockMatrix& A) {
    const int b = A.blockSize;
    B.values.assign(B.rows.size(), 0.0);
    for (Index cell = 0; cell < A.numRows(); ++cell) {
      for (int r = 0; r < b; ++r) {
        double* next = B.values.data() + B.offsets[cell * b + r];
        for (Index entry = A.begin(cell); entry < A.end(cell); ++entry)
          for (int c = 0; c < b; ++c) *next++ = A.block(cell, entry)(r, c);
      }
    }
  }

  void equilibrate() {
    const auto scaleFor = [](double largest) { return largest > 1e-300 ? 1 / largest : 1.0; };
    rowScales.assign(size, 0.0);
    columnScales.assign(size, 0.0);
    for (int row = 0; row < size; ++row) {
      double largest = 0;
      for (int k = B.offsets[row]; k < B.offsets[row + 1]; ++k)
        largest = std::max(largest, std::abs(B.values[k]));
      rowScales[row] = scaleFor(largest);
      for (int k = B.offsets[row]; k < B.offsets[row + 1]; ++k) {
        B.values[k] *= rowScales[row];
        columnScales[B.rows[k]] = std::max(columnScales[B.rows[k]], std::abs(B.values[k]));
      }
    }
    std::transform(columnScales.begin(), columnScales.end(), columnScales.begin(), scaleFor);
    for (std::size_t k = 0; k < B.values.size(); ++k) B.values[k] *= columnScales[B.rows[k]];
  }

  void factorWithPivoting() {
    factors = {};
    const auto release = [this](trilinos_klu_numeric* numeric) {
      trilinos_klu_free_numeric(&numeric, &common);
    };
    const std::unique_ptr<trilinos_klu_numeric, decltype(release)> numeric(
        trilinos_klu_factor(B.offsets.data(), B.rows.data(), B.values.data(), symbolic, &common), release);
    if (numeric == nullptr) throw std::bad_alloc();
    const auto roomFor = [this](int entries) {
      return SparseColumns{std::vector<int>(size + 1), std::vector<int>(entries),
                           std::vector<double>(entries)};
    };
    factors = {roomFor(numeric->lnz), roomFor(numeric->unz), std::vector<int>(size), std::vector<int>(size)};
    auto& [L, U, rowOrder, columnOrder] = factors;
    trilinos_klu_extract(numeric.get(), symbolic, L.offsets.data(), L.rows.data(), L.values.data(),
                         U.offsets.data(), U.rows.data(), U.values.data(), nullptr, nullptr, nullptr,
                         rowOrder.data(), columnOrder.data(), nullptr, nullptr, &common);
  }

  /// Factors, and returns the rows whose pivots have cancelled. The pattern is kept only where KLU would take
  /// the same pivots, so the result never depends on earlier values.
  std::vector<int> factor() {
    if (!factors.refactor(B, common.tol)) factorWithPivoting();
    std::vector<int> singular;
    double sum = 0;
    for (int k = 0; k < size; ++k) {
      if (std::abs(factors.pivot(k)) < 1e-12) singular.push_back(factors.columnOrder[k]);
      sum += factors.pivot(k);
    }
    if (singular.empty() && !std::isfinite(sum)) singular.push_back(0);
    return singular;
  }

  void gather(const std::vector<int>& order, const std::vector<double>& scales, const double* b) {
    for (int k = 0; k < size; ++k) work[k] = scales[order[k]] * b[order[k]];
  }
  void scatter(const std::vector<int>& order, const std::vector<double>& scales, double* x) const {
    for (int k = 0; k < size; ++k) x[order[k]] = scales[order[k]] * work[k];
  }
};

SparseLu::SparseLu(const Kernels::Pattern& pattern, int blockSize) : state_(std::make_unique<State>()) {
  State& s = *state_;
  if ((static_cast<double>(pattern.numEntries()) * blockSize + pattern.numRows()) * blockSize > INT_MAX)
    throw std::length_error("an exact solve would pass 2^31 entries. Use more subdomains.");
  s.size = pattern.numRows() * blockSize;
  s.work.resize(s.size);
  for (int row = 0; row < s.size; ++row) {
    const Index cell = row / blockSize;
    for (Index entry = pattern.begin(cell); entry < pattern.end(cell); ++entry)
      for (int c = 0; c < blockSize; ++c) s.B.rows.push_back(pattern.column(entry) * blockSize + c);
    s.diagonals.push_back(static_cast<int>(
        std::find(s.B.rows.begin() + s.B.offsets.back(), s.B.rows.end(), row) - s.B.rows.begin()));
    if (s.diagonals.back() == static_cast<int>(s.B.rows.size())) s.B.rows.push_back(row);
    s.B.offsets.push_back(static_cast<int>(s.B.rows.size()));
  }
  trilinos_klu_defaults(&s.common);
  s.common.scale = 0;
  s.common.halt_if_singular = 0;
  // The block triangular form starts from a matching that ignores values, and so can leave the diagonal.
  s.common.btf = 0;
  if (s.size == 0) return;
  s.analyse();
}

SparseLu::~SparseLu() = default;

void SparseLu::factor(const Kernels::BlockMatrix& A) {
  State& s = *state_;
  s.singularCell = -1;
  if (s.size == 0) return;
  s.load(A);
  s.equilibrate();
  // Pinning an unknown for each lost pivot changes the matrix by no more than its lack of rank.
  constexpr int pinningRounds = 8;
  for (int round = 0; round <= pinningRounds + 1; ++round) {
    const std::vector<int> singular = s.factor();
    if (singular.empty()) return;
    if (round == 0) s.singularCell = singular.front() / A.blockSize;
    for (const int row : singular)
      s.B.values[s.diagonals[row]] += std::copysign(1.0, s.B.values[s.diagonals[row]]);
    if (round == pinningRounds)
      for (const int diagonal : s.diagonals)
        s.B.values[diagonal] += std::copysign(1e-6, s.B.values[diagonal]);
  }
  throw Breakdown("iSchur: a matrix that is solved exactly is singular, and stays so after a shift.");
}

Index SparseLu::singularCell() const { return state_->singularCell; }

void SparseLu::solve(const double* b, double* x) const {
  State& s = *state_;
  s.gather(s.factors.columnOrder, s.rowScales, b);
  s.factors.solveTranspose(s.work.data());
  s.scatter(s.factors.rowOrder, s.columnScales, x);
}

void SparseLu::solveTranspose(const double* b, double* x) const {
  State& s = *state_;
  s.gather(s.factors.rowOrder, s.columnScales, b);
  s.factors.solve(s.work.data());
  s.scatter(s.factors.columnOrder, s.rowScales, x);
}

std::size_t SparseLu::storedEntries() const {
  const LuFactors& factors = state_->factors;
  return factors.L.values.size() + factors.U.values.size() - factors.L.size();
}

std::size_t SparseLu::bytes() const {
  const State& s = *state_;
  return s.common.memusage + s.B.bytes() + s.factors.bytes() +
         Kernels::bytesOf(s.diagonals, s.rowScales, s.columnScales, s.work);
}

}  // namespace iSchur::Details
