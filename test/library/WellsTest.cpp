// Wells in segments are a field of their own, which is eliminated exactly.
#include <cmath>

#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

constexpr int nx = 13, ny = 12, phases = 3, wells = 6, segments = 9, perSegment = 4;
constexpr int wellRows = wells * segments * perSegment, pressure = Form::pressureKind;

const Form& rock() {
  static const Form form = flowJacobian("13x12x8");
  return form;
}

int perforation(int well, int segment) { return (well + 1) * nx * ny + (2 * well + 1) * nx + 2 + segment; }

/// Appends horizontal wells. A segment has a rate, two fractions and a pressure; a balance of each phase, and
/// a pressure drop or the well's control. Every other well is held at a rate, which leaves a zero diagonal.
Form withSegmentedWells(Form form, double friction = 0.01) {
  const double mixture[phases][phases] = {{1, 1, 1}, {1, -1, 0}, {1, 0, -1}};
  for (int well = 0; well < wells; ++well) {
    const int heelCell = perforation(well, 0) * phases;
    double unit = 0;
    for (int row = heelCell; row < heelCell + phases; ++row) unit += form.A.rows[row].at(heelCell + pressure);
    for (int segment = 0; segment < segments; ++segment) {
      const int first = form.A.size(), own = first + phases, cell = perforation(well, segment) * phases;
      form.A.rows.resize(first + perSegment);
      for (int phase = 0; phase < phases; ++phase) {
        auto &inRock = form.A.rows[cell + phase], &inWell = form.A.rows[first + phase];
        const double index = -3 * inRock.at(cell + phases + pressure);
        inRock[cell + pressure] += index, inRock[own] = -index;
        inWell[cell + pressure] = -index, inWell[own] = index;
        for (int k = 0; k < phases; ++k) {
          inWell[first + k] = unit * mixture[phase][k];
          if (segment + 1 < segments) inWell[first + perSegment + k] = -unit * mixture[phase][k];
        }
      }
      if (segment > 0) form.A.rows[own] = {{own, 1}, {own - perSegment, -1}, {first, -friction}};
      if (segment == 0) form.A.rows[own] = {{well % 2 == 0 ? own : first, 1}};
    }
  }
  form.cells.resize(form.A.size(), -1);
  form.kinds.resize(form.A.size(), pressure);
  form.b = Dense(form.A.size(), 1);
  return form;
}

/// Solves for a known answer, in which each unknown is as large as its column is small. Returns the
/// iterations.
int expectRight(const Subject& M, const Form& form) {
  const int size = form.A.size();
  std::vector<double> sizes(phases, 0.0);
  for (const auto& row : form.A.rows)
    for (const auto& [column, value] : row)
      if (form.cells[column] >= 0) sizes[form.kinds[column]] += std::abs(value);
  Dense x = randomVectors(size), b(size, 1);
  for (int row = 0; row < size; ++row) x(row, 0) /= sizes[form.kinds[row]];
  for (int row = 0; row < size; ++row)
    for (const auto& [column, value] : form.A.rows[row]) b(row, 0) += value * x(column, 0);
  const Counted found = solveAndCount(M, b);
  EXPECT_TRUE(found.converged) << found.reason;
  for (const int kind : {-1, 0, 1, 2}) {
    Indices rows;
    for (int row = 0; row < size; ++row)
      if ((form.cells[row] < 0 ? -1 : form.kinds[row]) == kind) rows.push_back(row);
    EXPECT_TRUE(agree(found.X.part(rows, {0}), x.part(rows, {0}), 1e-4)) << "field " << kind;
  }
  return found.toResidual;
}

Layout inRuns(const Form& form) { return ownedBy(shares(form.A.size() / phases, ranks()), phases); }

int iterationsWithoutWells() { return expectRight(Subject(rock().A, {}, inRuns(rock())).compute(), rock()); }

testing::AssertionResult splitsOffWells(const Subject& M) {
  const std::vector<FieldReport> fields = M.report().fields;
  if (fields.size() == 2 && fields[0].name == "wells" && fields[0].report.rows >= wellRows &&
      fields[0].report.rows <= phases * wellRows && fields[1].report.blockSize == phases)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << M.report();
}

void expectTranspose(const Subject& M, int size) {
  const Dense x = randomVectors(size), y = randomVectors(size, 1, 2);
  EXPECT_TRUE(agree(transpose(y) * M.apply(x), transpose(M.applyTranspose(y)) * x, 1e-7));
  EXPECT_EQ(M.allocationsOfApply(1), 0);
}

TEST(SegmentedWells, CostNoMoreIterationsThanTheRockAlone) {
  const Form form = withSegmentedWells(rock()), fieldwise = byField(form);
  const int usual = iterationsWithoutWells();
  Layout scattered = inRuns(form);  // each segment lies on other ranks than the one before
  for (int row = rock().A.size(); row < form.A.size(); ++row) scattered.owners[row] = row / phases % ranks();
  for (const auto& [one, layout] :
       {std::pair(form, inRuns(form)), {form, scattered}, {form, {}}, {fieldwise, {}}}) {
    Subject M(one.A, {}, layout);
    EXPECT_LE(expectRight(M.compute(), one), usual + 5);
    EXPECT_TRUE(splitsOffWells(M));
    expectTranspose(M, one.A.size());
  }
}

TEST(SegmentedWells, FollowNewValuesOnlyInCompute) {
  const Form first = withSegmentedWells(rock()), second = withSegmentedWells(rock(), 1);
  const Dense x = randomVectors(first.A.size());
  Matrix inCells = first.A;
  inCells.blockSize = phases;
  Subject M(inCells, {{"rebuild interval", 2}, {"method", "fields"}}, inRuns(first));
  for (const Form* form : {&second, &first, &second, &first}) {
    const Dense before = M.compute().apply(x);
    M.setValues(form->A);
    EXPECT_TRUE(agree(M.apply(x), before, 0));
    EXPECT_LE(expectRight(M.compute(), *form), iterationsWithoutWells() + 5);
    EXPECT_TRUE(splitsOffWells(M));
  }
  EXPECT_EQ(M.partition().size(), first.A.rows.size() / phases);
}

TEST(SegmentedWells, ThatMakeCellsUnstableGetWindows) {
  const Form stable = withSegmentedWells(rock());
  Form form = stable;
  const auto notes = [](const Subject& M) {
    return testing::PrintToString(M.report().fields[1].report.notes);
  };
  for (int segment = 0; segment < segments; ++segment)
    for (int cell = perforation(0, segment) * phases, row = cell; row < cell + phases; ++row)
      form.A.rows[row].at(cell) *= -1;
  Subject M(stable.A, {}, inRuns(form));
  EXPECT_FALSE(mentions(notes(M.compute()), {"unstable"}));
  M.setValues(form.A);
  EXPECT_LE(expectRight(M.compute(), form), 2 * iterationsWithoutWells());
  EXPECT_TRUE(mentions(notes(M), {"unstable"}));
  expectTranspose(M, form.A.size());
}

TEST(SegmentedWells, StayCellsWhereTheSettingsRuleOutFields) {
  const Form form = withSegmentedWells(rock());
  EXPECT_EQ(Subject(form.A, {{"method", "iSchur"}}, inRuns(form)).compute().report().method, "iSchur");
  EXPECT_EQ(Subject(withWells(rock(), 12).A).compute().report().method, "iSchur");
}

}  // namespace
}  // namespace iSchur::Test
