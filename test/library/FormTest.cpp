// Systems as simulators write them, with nothing set.
#include <algorithm>
#include <cmath>

#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

const Form& stored() {
  static const Form form = flowJacobian("13x12x6");
  return form;
}

/// By whole cells where the matrix is a multiple of them, so that the stored form keeps its blocks.
Layout spread(const Form& form) {
  const int run = form.A.size() % 3 == 0 ? 3 : 1;
  return ownedBy(shares(form.A.size() / run, ranks()), run);
}

int count(const Form& form, const Parameters& parameters = {}) {
  Subject M(form.A, parameters, spread(form));
  const Solution solution = M.compute().solve(form.b);
  EXPECT_TRUE(solution.converged) << M.report();
  EXPECT_LE(norm(form.b - form.A * solution.X), 2e-8 * norm(form.b));
  EXPECT_EQ(M.report().coarse, "multilevel");
  return solution.iterations;
}

void expectAsStored(const Form& form, const Parameters& parameters = {}) {
  static const int usual = count(stored());
  EXPECT_LE(count(form, parameters), 1.5 * usual + 2);
}

std::vector<double> eachRow(const std::function<double(int)>& factor) {
  std::vector<double> factors(stored().A.size());
  for (std::size_t row = 0; row < factors.size(); ++row) factors[row] = factor(static_cast<int>(row));
  return factors;
}

/// With `count` unit rows and columns, at the end or at random places.
Form withUnitRows(Form form, int count, bool interspersed) {
  const int rows = form.A.size();
  Indices order = Reference::upTo(rows + count);
  Dense b(rows + count, 1);
  std::copy(form.b.values().begin(), form.b.values().end(), b.values().begin());
  form.b = b;
  form.cells.resize(order.size(), -1);
  form.kinds.resize(order.size());
  Random random(3);
  for (int row = rows; row < rows + count; ++row) {
    form.A.rows.push_back({{row, 1}});
    if (interspersed)
      std::rotate(order.begin() + random.below(row), order.begin() + row, order.begin() + row + 1);
  }
  return reordered(form, order, order);
}

TEST(Forms, AFlowLikeJacobianIsTakenAsItLies) {
  const Matrix& A = stored().A;
  int zeroDiagonals = 0;
  std::size_t longest = 0;
  for (int row = 0; row < A.size(); ++row) {
    zeroDiagonals += static_cast<int>(A.rows[row].at(row) == 0);
    longest = std::max(longest, A.rows[row].size());
  }
  ASSERT_GT(zeroDiagonals, A.size() / 10);
  ASSERT_GT(longest, 7U * 3);
  const Report report = Subject(A, {}, spread(stored())).compute().report();
  EXPECT_EQ(report.blockSize, 3);
  EXPECT_EQ(report.pressureIndex, Form::pressureKind);
  EXPECT_EQ(report.perturbedPivots, 0);
  EXPECT_TRUE(mentions(explainChoices(report), {"regroup = off", "balance = weights"}));
  EXPECT_LE(count(stored()), 30);
}

TEST(Forms, ByField) { expectAsStored(byField(stored())); }
TEST(Forms, WithoutZeros) { expectAsStored(withoutZeros(stored())); }
TEST(Forms, WithAnAbsentPhaseAndWithoutZeros) {
  Form form = stored();
  for (int first = 0; first < form.A.size(); first += 3) {
    form.A.rows[first] = {{first + 2, 1}};
    form.b(first, 0) = 0;
  }
  const Form bare = withoutZeros(byField(form));
  EXPECT_EQ(Subject(bare.A).compute().report().blockSize, 3);
}
TEST(Forms, WithWellsInAnyNumber) {
  for (const int wells : {1, 2, 6}) expectAsStored(withWells(stored(), wells));
}
TEST(Forms, WithWellsInOtherUnits) { expectAsStored(withWells(stored(), 5, 1000)); }
TEST(Forms, ByFieldWithWellsAndWithoutZeros) {
  expectAsStored(withoutZeros(byField(withWells(stored(), 5))));
}

TEST(Forms, WithWellsBetweenTheCells) {
  const Form form = withoutZeros(withWells(stored(), 4));
  Indices order = Reference::upTo(form.A.size());
  for (const int place : {0, 601, 1502}) std::rotate(order.begin() + place, order.end() - 1, order.end());
  expectAsStored(reordered(form, order, order));
}

TEST(Forms, WithUnitRowsInAnyNumberAndPlace) {
  for (const Form& form : {stored(), withoutZeros(byField(withWells(stored(), 5)))}) {
    for (const auto& [rows, interspersed] : {std::pair(1, false), {3, true}, {1000, true}, {30000, false}}) {
      SCOPED_TRACE(rows);
      const Form padded = withUnitRows(form, rows, interspersed);
      EXPECT_EQ(Subject(padded.A, {}, spread(padded)).compute().report().blockSize, 3);
      expectAsStored(padded);
    }
  }
}

TEST(Forms, InAnyOrder) {
  const Indices order = Random(1).permutation(stored().A.size());
  expectAsStored(reordered(stored(), order, order));
}

TEST(Forms, WithThePressureInAnotherPlaceInSomeCells) {
  Indices order = Reference::upTo(stored().A.size());
  for (std::size_t first = 0; first < order.size(); first += 12) std::swap(order[first], order[first + 1]);
  expectAsStored(reordered(stored(), Reference::upTo(stored().A.size()), order));
}

TEST(Forms, WithStatedCellsAndKinds) {
  const Form wells = withoutZeros(withWells(stored(), 5));
  const Indices order = Random(2).permutation(wells.A.size());
  const Form form = reordered(wells, order, order);
  expectAsStored(
      form, {{"row cells", form.cells}, {"row kinds", form.kinds}, {"pressure index", Form::pressureKind}});
}

TEST(Forms, InOtherUnits) {
  expectAsStored(scaled(stored(), eachRow([](int row) { return std::pow(30.0, row % 3); }),
                        eachRow([](int row) { return row % 3 == Form::pressureKind ? 1e5 : 1; })));
}

TEST(Forms, DividedByPoreVolumes) {
  const auto volume = [](int row) { return std::pow(10.0, Random(row / 3).between(-3, 3)); };
  expectAsStored(scaled(stored(), eachRow(volume), eachRow([](int) { return 1; })));
}

TEST(Forms, Equilibrated) { expectAsStored(equilibrated(stored())); }
TEST(Forms, Decoupled) { expectAsStored(decoupled(stored())); }

TEST(Forms, ARegroupedTransposeIsTheTranspose) {
  const Form form = withoutZeros(byField(withWells(stored(), 5)));
  Subject M(form.A, {}, spread(form));
  const Dense x = randomVectors(form.A.size(), 1, 1), y = randomVectors(form.A.size(), 1, 2);
  M.compute();
  EXPECT_TRUE(agree(transpose(y) * M.apply(x), transpose(M.applyTranspose(y)) * x, 1e-6));
}

TEST(Forms, WithPressuresFixedByAPenalty) {
  // In an equation that is the pivot of an earlier unknown, a penalty costs the block's inverse its digits.
  // That shows where the pressure's coefficients are small, as in pascals.
  const Form inPascals = scaled(stored(), eachRow([](int) { return 1e-3; }),
                                eachRow([](int row) { return row % 3 == Form::pressureKind ? 1e-5 : 1; }));
  for (int seed = 0; seed < 4; ++seed) {
    Form form = inPascals;
    for (const int cell : Random(seed).indices(40, form.A.size() / 3)) {
      const int row = 3 * cell + 1 + seed % 2;
      form.A.rows[row][3 * cell + Form::pressureKind] = 1e30;
      form.b(row, 0) = 1e34;
    }
    EXPECT_LE(count(form), count(inPascals) + 2);
  }
}

TEST(Forms, ANarrowGridIsNotTakenForBlocks) {
  for (const int width : {2, 3}) EXPECT_EQ(blockSizeOf(diffusion(width, 24 * ranks())), 1);
}

TEST(Forms, AnInconsistentSystemIsNamed) {
  const Matrix A = diffusion(12, 12, 0);
  const Solution solution = Subject(A).compute().solve(Dense(A.size(), 1, 1));
  EXPECT_FALSE(solution.converged);
  EXPECT_TRUE(mentions(solution.reason, {"singular"}));
}

}  // namespace
}  // namespace iSchur::Test
