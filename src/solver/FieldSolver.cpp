#include "solver/FieldSolver.hpp"

#include "policy/FieldChoice.hpp"
#include "policy/Layout.hpp"
#include "policy/StatedFields.hpp"
#include "solver/Automatic.hpp"
#include "solver/Views.hpp"

namespace iSchur::Details {
namespace {

std::string nameOf(const FieldTask& task) {
  if (task.role == FieldTask::Role::Wells) return "wells";
  if (task.role == FieldTask::Role::Rock) return "rock";
  return task.field == 0 ? "first" : "second";
}

class FieldSolver final : public Method {
 public:
  FieldSolver(const FieldTask& task, const Options& options, const UserData& whole) : A_(task.matrix) {
    UserData data = dataFor(task, whole);
    const std::vector<int> stated = presentFields(A_->comm(), data);
    for (const int field : stated) report_.name += (report_.name.empty() ? "" : "+") + data.fieldNames[field];
    if (stated.empty()) report_.name = nameOf(task);
    if (stated.size() < 2) data.rowKinds.reset(), data.fieldNames.clear();
    report_.reason = task.reason;

    const Input input = asInput();
    Recipe start = recipeFor(task, options, whole, stated);
    cells_ = viewCells(input, start, data);
    M_.emplace(std::move(start), data, [&](Recipe& recipe) {
      Cells found = regroup(input, *cells_, recipe, data);
      if (found.copy || found.wellRows || found.matrix->blockSize() > 1) return found;
      cells_.reset();
      offsets_ = std::vector<std::size_t>();
      return Cells{A_, task.role != FieldTask::Role::Easy ? unscramble(recipe, A_) : nullptr};
    });
  }

  void compute() override {
    if (cells_) {
      Device* const device = A_->device();
      rows_.values = device != nullptr ? A_->on(device).values.data() : Out(A_->local().values.data());
      cells_->refresh(rows_);
      if (!cells_->hasFullBlocks()) A_->overwrite().values = {};
    }
    M_->compute();
    report_.report = M_->report();
    report_.report.rows = A_->cells().globalSize();
    report_.report.entries = A_->comm().sum(Global{A_->pattern().numEntries()});
  }

  void apply(In r, Out z) const override { M_->apply(r, z); }
  void applyTranspose(In r, Out z) const override { M_->applyTranspose(r, z); }
  bool hasTranspose() const override { return M_->hasTranspose(); }
  bool varies() const override { return M_->varies(); }

  void tally(Tally& tally) const override {
    Tally own;
    M_->tally(own);
    tally.bytes +=
        own.bytes + static_cast<Global>(Kernels::bytesOf(offsets_) + (cells_ ? cells_->bytes() : 0));
    tally.storedEntries += own.storedEntries + A_->pattern().numEntries();
    tally.perturbedPivots += own.perturbedPivots;
    tally.singleFactors += own.singleFactors;
    tally.lacksPatches = tally.lacksPatches || own.lacksPatches;
    tally.needsTrial = tally.needsTrial || !M_->isSound();
    tally.fields.push_back(report_);
  }

 private:
  /// So that its cells are looked for as those of an application's rows are.
  Input asInput() {
    const Kernels::BlockMatrix& local = A_->local();
    offsets_.assign(local.offsets.data(), local.offsets.data() + local.offsets.size());
    rows_.numRows = A_->numRows();
    rows_.offsets = offsets_.data();
    rows_.columns = local.columns.data();
    rows_.values = local.values.data();
    Input input;
    input.comm = A_->comm();
    input.rows = rows_;
    input.userId = [A = A_](std::size_t row) { return A->label(static_cast<Index>(row)); };
    input.numberColumns = [this](const Distribution& /*rows*/) {
      Kernels::LargeVector<Global> numbers(A_->numColumns());
      for (Index column = 0; column < A_->numColumns(); ++column) numbers[column] = A_->globalCell(column);
      return numbers;
    };
    return input;
  }

  std::shared_ptr<DistributedMatrix> A_;
  std::vector<std::size_t> offsets_;
  UserRows rows_;
  std::optional<CellView> cells_;  // unless the rows are taken singly, as they lie
  std::optional<Automatic> M_;
  FieldReport report_;
};

}  // namespace

MethodPtr makeFieldSolver(const FieldTask& task, const Options& options, const UserData& data) {
  return std::make_unique<FieldSolver>(task, options, data);
}

}  // namespace iSchur::Details
