// CPR as reservoir simulators build it: quasi-IMPES weights, one BoomerAMG cycle on the pressure matrix, and
// block ILU(0) on what is left.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "benchmark/peers/Petsc.hpp"
#include "kernels/Array.hpp"

namespace iSchur::Benchmark {
namespace {

/// A scalar matrix with `height` rows and one column for each cell, on the pattern of the block matrix.
/// PETSc works on these arrays in place, which spares the peer every assembly.
class CellColumns {
 public:
  CellColumns(const BlockRows& rows, int height) : rows_(rows), height_(height) {
    for (Part* part : {&own_, &remote_}) part->offsets.reserve(rows.numCells() * height + 1);
    Kernels::reserveLarge(own_.columns, rows.columns.size() * height);
    Kernels::reserveLarge(own_.values, rows.columns.size() * height);
    const Global first = rows.cells.first();
    const Global end = first + rows.numCells();
    forEachEntry(
        [&](int, int, std::size_t entry) {
          const Global column = rows.columns[entry];
          const bool own = column >= first && column < end;
          (own ? own_ : remote_).columns.push_back(static_cast<PetscInt>(own ? column - first : column));
        },
        [&] {
          for (Part* part : {&own_, &remote_})
            part->offsets.push_back(static_cast<PetscInt>(part->columns.size()));
        });
    for (Part* part : {&own_, &remote_}) part->values.resize(part->columns.size());
  }

  /// Sets every entry to value(cell, row of the cell, block).
  template <class Value>
  void fill(const Value& value) {
    PetscScalar* own = own_.values.data();
    PetscScalar* remote = remote_.values.data();
    const Global first = rows_.cells.first();
    const Global end = first + rows_.numCells();
    forEachEntry(
        [&](int cell, int r, std::size_t entry) {
          const Global column = rows_.columns[entry];
          *(column >= first && column < end ? own : remote)++ = value(cell, r, rows_.block(entry));
        },
        [] {});
  }

  /// Once only, since PETSc renumbers the remote columns.
  void share(Mat* matrix) {
    const Communicator& comm = rows_.cells.comm();
    const PetscInt cells = rows_.numCells();
    if (comm.size() == 1)
      return check(MatCreateSeqAIJWithArrays(comm.raw(), cells * height_, cells, own_.offsets.data(),
                                             own_.columns.data(), own_.values.data(), matrix));
    check(MatCreateMPIAIJWithSplitArrays(comm.raw(), cells * height_, cells, PETSC_DETERMINE, PETSC_DETERMINE,
                                         own_.offsets.data(), own_.columns.data(), own_.values.data(),
                                         remote_.offsets.data(), remote_.columns.data(),
                                         remote_.values.data(), matrix));
  }

 private:
  struct Part {
    std::vector<PetscInt> offsets{0}, columns;
    std::vector<PetscScalar> values;
  };

  template <class Visit, class EndRow>
  void forEachEntry(const Visit& visit, const EndRow& endRow) const {
    for (int cell = 0, cells = rows_.numCells(); cell < cells; ++cell)
      for (int r = 0; r < height_; ++r) {
        for (std::size_t entry = rows_.offsets[cell]; entry < rows_.offsets[cell + 1]; ++entry)
          visit(cell, r, entry);
        endRow();
      }
  }

  const BlockRows& rows_;
  int height_;
  Part own_, remote_;
};

/// Cuts setup and cycle time on 3D pressure matrices well below those of hypre's defaults.
const Settings boomerAmg = {{"coarse_pc_type", "hypre"},
                            {"coarse_pc_hypre_boomeramg_coarsen_type", "HMIS"},
                            {"coarse_pc_hypre_boomeramg_interp_type", "ext+i"},
                            {"coarse_pc_hypre_boomeramg_P_max", "4"},
                            {"coarse_pc_hypre_boomeramg_agg_nl", "1"},
                            {"coarse_pc_hypre_boomeramg_strong_threshold", "0.25"},
                            {"coarse_pc_hypre_boomeramg_relax_type_down", "SOR/Jacobi"},
                            {"coarse_pc_hypre_boomeramg_relax_type_up", "backward-SOR/Jacobi"},
                            {"coarse_pc_hypre_boomeramg_no_CF", "true"}};

class Cpr : public PetscTwoStage {
 public:
  Cpr(const System& system, const Goal& goal, const Settings& settings)
      : PetscTwoStage(system, goal, settings, boomerAmg),
        rows_(system.blockRows()),
        size_(system.blockSize()),
        pressure_(system.pressureIndex()) {}

  Figures report() const override { return {{"pressure_index", pressure_}}; }

 private:
  /// Row `pressure_` of the inverse of each diagonal block, scaled to a largest entry of 1.
  void computeWeights() {
    weights_.resize(static_cast<std::size_t>(rows_.numCells()) * size_);
    std::vector<double> work(size_ * (size_ + 1));
    for (int cell = 0, cells = rows_.numCells(); cell < cells; ++cell) {
      std::size_t entry = rows_.offsets[cell];
      while (rows_.columns[entry] != rows_.cells.first() + cell) ++entry;
      double* w = &weights_[static_cast<std::size_t>(cell) * size_];
      solveTransposed(rows_.block(entry), work.data(), w);
      double largest = 0;
      for (int i = 0; i < size_; ++i)
        largest = std::isfinite(w[i]) ? std::max(largest, std::abs(w[i])) : HUGE_VAL;
      const bool regular = largest > 0 && std::isfinite(largest);
      for (int i = 0; i < size_; ++i) w[i] = regular ? w[i] / largest : static_cast<double>(i == pressure_);
    }
  }

  /// D^T w = the unit vector of the pressure. A call of LAPACK for each cell would charge the peer far more.
  void solveTransposed(const double* D, double* work, double* w) const {
    const auto row = [&](int i) { return work + i * (size_ + 1); };
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j) row(i)[j] = D[j * size_ + i];
      row(i)[size_] = static_cast<double>(i == pressure_);
    }
    for (int k = 0; k < size_; ++k) {
      for (int i = k + 1; i < size_; ++i)
        if (std::abs(row(i)[k]) > std::abs(row(k)[k])) std::swap_ranges(row(i), row(i + 1), row(k));
      for (int i = k + 1; i < size_; ++i) {
        const double factor = row(i)[k] / row(k)[k];
        for (int j = k + 1; j <= size_; ++j) row(i)[j] -= factor * row(k)[j];
      }
    }
    for (int i = size_ - 1; i >= 0; --i)
      w[i] = (row(i)[size_] - std::inner_product(w + i + 1, w + size_, row(i) + i + 1, 0.0)) / row(i)[i];
  }

  void computeCoarseMatrices(bool first) override {
    if (first) {
      pressureMatrix_ = std::make_unique<CellColumns>(rows_, 1);
      pressureColumns_ = std::make_unique<CellColumns>(rows_, size_);
    }
    computeWeights();
    pressureMatrix_->fill([&](std::size_t cell, int, const double* block) {
      double sum = 0;
      for (int r = 0; r < size_; ++r) sum += weights_[cell * size_ + r] * block[r * size_ + pressure_];
      return sum;
    });
    pressureColumns_->fill([&](int, int r, const double* block) { return -block[r * size_ + pressure_]; });
    if (!first) return markChanged(coarseMatrix_);
    pressureMatrix_->share(coarseMatrix_.address());
    pressureColumns_->share(negatedAZ_.address());
  }

  void restrictTo(Vec r, Vec coarse) override {
    const PetscScalar* from = nullptr;
    PetscScalar* to = nullptr;
    check(VecGetArrayRead(r, &from));
    check(VecGetArrayWrite(coarse, &to));
    for (std::size_t row = 0, cell = 0; row < weights_.size(); row += size_, ++cell)
      to[cell] = std::inner_product(from + row, from + row + size_, &weights_[row], 0.0);
    check(VecRestoreArrayWrite(coarse, &to));
    check(VecRestoreArrayRead(r, &from));
  }

  void addProlonged(Vec coarse, Vec z) override { check(VecStrideScatter(coarse, pressure_, z, ADD_VALUES)); }

  const BlockRows& rows_;
  int size_, pressure_;
  std::vector<double> weights_;
  std::unique_ptr<CellColumns> pressureMatrix_, pressureColumns_;
};

}  // namespace

SolverPtr makePetscCpr(const System& system, const Goal& goal, const Settings& settings) {
  return std::make_unique<Cpr>(system, goal, settings);
}

}  // namespace iSchur::Benchmark
