#include "solver/Views.hpp"

#include "decomposition/Partition.hpp"
#include "policy/BlockSize.hpp"
#include "policy/Structure.hpp"

namespace iSchur::Details {
namespace {

RowNumbering numberRows(const Input& input) {
  RowNumbering numbering{Distribution(input.comm, static_cast<Global>(input.rows.numRows)), {}, input.userId};
  numbering.ofColumn = input.numberColumns(numbering.rows);
  if (!numbering.userId)
    numbering.userId = [first = numbering.rows.first() * std::max(input.rows.entryBlockSize, 1)](
                           std::size_t row) { return first + static_cast<Global>(row); };
  return numbering;
}

}  // namespace

CellView viewInRuns(const Input& input, int run) { return {input.rows, numberRows(input), run}; }

CellView viewCells(const Input& input, Recipe& recipe, const UserData& data) {
  const RowNumbering numbering = numberRows(input);
  return {input.rows, numbering, chooseBlockSize(recipe, input.rows, numbering, data)};
}

Cells regroup(const Input& input, CellView& view, Recipe& recipe, const UserData& data) {
  if (!data.rowCells && !hasValues(*view.matrix())) return {view.matrix()};
  std::optional<CellView> scalar;
  const auto asStored = [&] {
    const bool isSo = view.matrix()->blockSize() == 1 || input.rows.entryBlockSize > 0;
    return isSo ? view.matrix() : scalar.emplace(viewInRuns(input, 1)).matrix();
  };
  Cells cells = chooseCells(recipe, view, asStored, data);
  if (cells.matrix != view.matrix()) view = std::move(*scalar);
  return cells;
}

std::vector<int> everyNth(std::vector<int> values, std::size_t n) {
  for (std::size_t i = 0; i < values.size() / n; ++i) values[i] = values[i * n];
  values.resize(values.size() / n);
  return values;
}

Cut cutIntoParts(const Input& input, const Options& options, int parts, bool stays) {
  Recipe recipe(options);
  CellView view = viewCells(input, recipe);
  const MatrixPtr inRuns = view.matrix();
  int run = inRuns->blockSize();
  choosePartitioner(recipe);
  const auto copy = parts > 1 ? regroup(input, view, recipe, {}).copy : nullptr;
  const std::vector<int> ofCell = cutWhole(copy ? *copy->matrix() : *inRuns, parts, recipe.options());
  if (!copy) return {run, ofCell, {}};

  const std::vector<int> ofRow = copy->ofEachRow(ofCell);
  bool splits = copy->matrix()->blockSize() != run;
  for (std::size_t row = 0; row < ofRow.size(); ++row)
    splits = splits || ofRow[row] != ofRow[row - row % run];
  if (!stays && options.blockSize == 0 && input.rows.entryBlockSize == 0 && input.comm.any(splits)) run = 1;
  return {run, everyNth(ofRow, run), run == 1 && !stays ? copy->asRowCells(ofCell) : std::vector<int>()};
}

}  // namespace iSchur::Details
