#include "library/harness/Forms.hpp"

#include <algorithm>
#include <cmath>

#include "gallery/Gallery.hpp"

namespace iSchur::Test {
namespace {

constexpr int blockSize = 3;

Dense blockOf(const Matrix& A, int i, int j) {
  Dense block(blockSize, blockSize);
  for (int r = 0; r < blockSize; ++r)
    for (int c = 0; c < blockSize; ++c) block(r, c) = A.rows[i * blockSize + r].at(j * blockSize + c);
  return block;
}

Matrix matrixOf(const IO::SparseRows& rows, int run) {
  Matrix A(static_cast<int>(rows.numRows()) / run, run);
  for (int row = 0; row < A.size(); ++row)
    for (auto entry = rows.offsets[row]; entry < rows.offsets[row + 1]; ++entry)
      A.rows[row][static_cast<int>(rows.columns[entry])] = rows.values[entry];
  return A;
}

}  // namespace

Matrix generated(const std::string& name, const std::string& size) {
  const IO::SparseRows rows = Gallery::generate({name, size}).matrix;
  return matrixOf(rows, std::max(rows.blockSize, 1));
}

Form flowJacobian(const std::string& size) {
  const Gallery::System system = Gallery::generate({"reservoir", size});
  const auto rows = static_cast<int>(system.rhs.size());
  Form form{matrixOf(system.matrix, 1), Dense(rows, 1), {}, {}};
  for (int row = 0; row < rows; ++row) {
    form.b(row, 0) = system.rhs[row];
    form.cells.push_back(row / blockSize);
  }
  // The gallery has the pressure first.
  Indices unknowns = Reference::upTo(rows);
  for (int first = 0; first < rows; first += blockSize) std::swap(unknowns[first], unknowns[first + 1]);
  form.kinds.resize(rows);
  form = reordered(form, Reference::upTo(rows), unknowns);
  for (int row = 0; row < rows; ++row) form.kinds[row] = row % blockSize;
  Indices equations = Reference::upTo(rows);
  for (int first = 0; first < rows; first += blockSize) std::swap(equations[first], equations[first + 2]);
  return reordered(form, equations, Reference::upTo(rows));
}

Form reordered(const Form& form, const Indices& equations, const Indices& unknowns) {
  Form result = form;
  Indices placeOf(unknowns.size());
  for (int i = 0; i < form.A.size(); ++i) placeOf[unknowns[i]] = i;
  for (int i = 0; i < form.A.size(); ++i) {
    result.A.rows[i].clear();
    for (const auto& [column, value] : form.A.rows[equations[i]]) result.A.rows[i][placeOf[column]] = value;
    result.b(i, 0) = form.b(equations[i], 0);
    result.cells[i] = form.cells[unknowns[i]];
    result.kinds[i] = form.kinds[unknowns[i]];
  }
  return result;
}

Form byField(const Form& form) {
  Indices order = Reference::upTo(form.A.size());
  const auto field = [&](int i) { return form.cells[i] < 0 ? blockSize : form.kinds[i]; };
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return field(i) < field(j); });
  return reordered(form, order, order);
}

Form withoutZeros(Form form) {
  for (auto& row : form.A.rows)
    for (auto entry = row.begin(); entry != row.end();)
      entry = entry->second == 0 ? row.erase(entry) : ++entry;
  return form;
}

Form withWells(Form form, int count, double unit) {
  constexpr int perforations = 6, pressure = Form::pressureKind;
  const int cells = form.A.size() / blockSize;
  Random random(7);
  for (int i = 0; i < count; ++i) {
    const int well = form.A.size(), first = random.below(cells - perforations - 1);
    form.A.rows.emplace_back();
    for (int cell = first; cell < first + perforations; ++cell) {
      for (int row = cell * blockSize; row < (cell + 1) * blockSize; ++row) {
        const auto flux = form.A.rows[row].find((cell + 1) * blockSize + pressure);
        if (flux == form.A.rows[row].end()) continue;
        const double rate = -3 * flux->second;
        form.A.rows[row][cell * blockSize + pressure] += rate;
        form.A.rows[row][well] = -rate;
        form.A.rows[well][cell * blockSize + pressure] -= unit * rate;
        form.A.rows[well][well] += unit * rate;
      }
    }
    form.cells.push_back(-1);
    form.kinds.push_back(pressure);
  }
  Dense b(form.A.size(), 1);
  std::copy(form.b.values().begin(), form.b.values().end(), b.values().begin());
  form.b = b;
  return form;
}

Form scaled(Form form, const std::vector<double>& equations, const std::vector<double>& unknowns) {
  for (int i = 0; i < form.A.size(); ++i) {
    for (auto& [column, value] : form.A.rows[i]) value *= equations[i] * unknowns[column];
    form.b(i, 0) *= equations[i];
  }
  return form;
}

Form equilibrated(const Form& form) {
  std::vector<double> rows(form.A.size(), HUGE_VAL), columns = rows;
  for (int i = 0; i < form.A.size(); ++i) {
    for (const auto& entry : form.A.rows[i]) rows[i] = std::min(rows[i], 1 / std::abs(entry.second));
    for (const auto& [j, value] : form.A.rows[i])
      columns[j] = std::min(columns[j], 1 / std::abs(rows[i] * value));
  }
  return scaled(form, rows, columns);
}

Form decoupled(Form form) {
  const Matrix A = form.A;
  for (int i = 0; i < A.size() / blockSize; ++i) {
    const Dense pivot = inverse(blockOf(A, i, i));
    const Indices rows = Reference::rowsOf({i}, blockSize);
    form.b.setPart(rows, {0}, pivot * form.b.part(rows, {0}));
    for (const auto& entry : A.rows[rows[0]]) {
      const Dense block = pivot * blockOf(A, i, entry.first / blockSize);
      for (int r = 0; r < blockSize; ++r)
        form.A.rows[rows[r]][entry.first] = block(r, entry.first % blockSize);
    }
  }
  return form;
}

}  // namespace iSchur::Test
