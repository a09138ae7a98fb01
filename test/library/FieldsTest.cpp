// The block factorization over fields: found or stated, in any order and units, on any distribution.
#include <algorithm>
#include <cmath>

#include "gallery/Gallery.hpp"
#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

const Parameters byFields{{"method", "fields"}};

Form problem(const std::string& name, const std::string& size) {
  const Gallery::System system = Gallery::generate({name, size});
  Form form{generated(name, size), Dense(static_cast<int>(system.rhs.size()), 1),
            Indices(system.rhs.size(), -1), system.kinds};
  for (int row = 0; row < form.A.size(); ++row) form.b(row, 0) = system.rhs[row];
  return form;
}

int rowsOf(const Form& form, int kind) {
  return static_cast<int>(std::count(form.kinds.begin(), form.kinds.end(), kind));
}

Dense direct(const Form& form) { return inverse(blocksOf(form.A).values) * form.b; }

/// Returns the iterations.
int expectRight(const Subject& M, const Form& form, const Dense& exact) {
  const Solution found = M.solve(form.b);
  EXPECT_TRUE(found.converged) << found.reason;
  for (const int kind : {0, 1}) {
    Indices rows;
    for (int row = 0; row < form.A.size(); ++row)
      if (form.kinds[row] == kind) rows.push_back(row);
    EXPECT_TRUE(agree(found.X.part(rows, {0}), exact.part(rows, {0}), 1e-4)) << "field " << kind;
  }
  EXPECT_EQ(M.report().method, "fields");
  return found.iterations;
}

void expectSizes(const Subject& M, int first, int second) {
  const std::vector<FieldReport> fields = M.report().fields;
  ASSERT_EQ(fields.size(), 2U) << M.report();
  EXPECT_EQ(fields[0].report.rows, first);
  EXPECT_EQ(fields[1].report.rows, second);
}

/// Two sheets of `side` by `side` cells, and a multiplier between each pair of cells along one edge. Those up
/// to `closed` tie their cells, and the others are zero. All states have one pattern.
Form contact(int side, int closed) {
  const int sheet = side * side;
  Form form{sideBySide(diffusion(side, side), diffusion(side, side, 0.01, 2)),
            randomVectors(2 * sheet + side),
            {},
            Indices(2 * sheet, 0)};
  for (int k = 0; k < side; ++k) {
    const int multiplier = form.A.size(), left = sheet - side + k, right = sheet + k;
    const double ties = k < closed ? 1e6 : 0;
    form.A.rows.push_back({{left, ties}, {right, -ties}, {multiplier, k < closed ? 0 : 1}});
    form.A.rows[left][multiplier] = 1;
    form.A.rows[right][multiplier] = -1;
    form.kinds.push_back(1);
  }
  return form;
}

class Fields : public testing::TestWithParam<std::string> {
 protected:
  static Form ofSize(int side) { return problem(GetParam(), std::to_string(side)); }
};
INSTANTIATE_TEST_SUITE_P(Each, Fields, testing::Values("poromechanics", "mixed-darcy"));

TEST_P(Fields, AreTheDefaultAndTheirIterationsHardlyGrow) {
  std::vector<int> counts;
  for (const int side : {10, 18}) {
    const Form form = ofSize(side);
    Subject M(form.A);
    const Solution found = M.compute().solve(form.b);
    EXPECT_TRUE(found.converged) << found.reason;
    expectSizes(M, rowsOf(form, 0), rowsOf(form, 1));
    counts.push_back(found.iterations);
  }
  EXPECT_LE(counts[1], std::min(3 * counts[0] / 2 + 5, 60));
}

TEST_P(Fields, AreFoundInAnyOrderAndUnits) {
  const Form form = ofSize(4);
  Form solution = form;
  solution.b = direct(form);
  const int usual = expectRight(Subject(form.A, byFields).compute(), form, solution.b);

  Indices same = Reference::upTo(form.A.size()), secondFirst = same,
          shuffled = Random(1).permutation(form.A.size());
  std::stable_partition(secondFirst.begin(), secondFirst.end(),
                        [&](int row) { return form.kinds[row] == 1; });
  std::vector<double> equations, unknowns;
  for (int row = 0; row < form.A.size(); ++row) {
    equations.push_back(form.kinds[row] == 1 ? -1e7 : 1);
    unknowns.push_back(form.kinds[row] == 1 ? 1e5 : 1);
    solution.b(row, 0) /= unknowns.back();
  }
  for (const auto& [rows, columns] :
       {std::pair(same, same), {secondFirst, secondFirst}, {shuffled, shuffled}, {secondFirst, same}}) {
    const Form other = reordered(scaled(form, equations, unknowns), rows, columns);
    Subject M(other.A, byFields);
    EXPECT_LE(expectRight(M.compute(), other, reordered(solution, columns, columns).b), 2 * usual + 5);
    expectSizes(M, rowsOf(form, 0), rowsOf(form, 1));
  }
}

TEST_P(Fields, AreLinearAndHaveATransposeOnAnyDistribution) {
  const Form form = ofSize(4);
  const Dense exact = direct(form), x = randomVectors(form.A.size()), y = randomVectors(form.A.size(), 1, 2);
  Indices apart;  // no rank but the last holds any of the second field
  for (const int kind : form.kinds) apart.push_back(kind * (ranks() - 1));
  for (const Indices& owners : {apart, Random(2).indices(form.A.size(), ranks())}) {
    Subject M(form.A, byFields + Parameters{{"repartition", false}}, ownedBy(owners, 1));
    expectRight(M.compute(), form, exact);
    expectSizes(M, rowsOf(form, 0), rowsOf(form, 1));
    EXPECT_FALSE(M.isVariable());
    EXPECT_TRUE(agree(M.apply(x - y), M.apply(x) - M.apply(y), 1e-8));
    EXPECT_TRUE(agree(transpose(y) * M.apply(x), transpose(M.applyTranspose(y)) * x, 1e-8));
    EXPECT_EQ(M.allocationsOfApply(1), 0);
  }
}

TEST_P(Fields, FollowNewValuesOnlyInCompute) {
  const Form form = ofSize(6);
  const Dense x = randomVectors(form.A.size());
  Subject M(form.A, byFields);
  const Dense before = M.compute().apply(x);
  M.setValues(4 * form.A);
  EXPECT_TRUE(agree(M.apply(x), before));
  EXPECT_TRUE(agree(4 * M.compute().apply(x), before, 1e-5));
}

TEST(Contact, OpensAndClosesUnderTheSameFields) {
  constexpr int side = 12;
  Subject M(contact(side, 5).A, byFields);
  for (const int closed : {5, side, 0, 1, side}) {
    const Form form = contact(side, closed);
    M.setValues(form.A);
    const Solution found = M.compute().solve(form.b);
    EXPECT_TRUE(agree(found.X, direct(form), 1e-5)) << closed;
    EXPECT_LE(found.iterations, 20) << closed;
    expectSizes(M, side, 2 * side * side);
    const Dense y = randomVectors(form.A.size(), 1, 2);
    EXPECT_TRUE(agree(transpose(y) * M.apply(form.b), transpose(M.applyTranspose(y)) * form.b, 1e-8));
  }
}

TEST(Contact, MayJoinEquationsInOtherUnits) {
  constexpr int side = 60;
  const Form form = contact(side, side);
  std::vector<double> equations(form.A.size(), 1.0);
  const std::vector<double> unknowns = equations;
  std::fill_n(equations.begin(), side * side, 1.0 / 300);
  const Matrix other = scaled(form, equations, unknowns).A;
  EXPECT_LE(iterations(Subject(other).compute(), other), iterations(Subject(form.A).compute(), form.A) + 8);
}

TEST(StatedFields, TakeTheirOwnKeys) {
  const Form form = problem("poromechanics", "4");
  Subject M(form.A,
            {{"row kinds", form.kinds}, {"field 1: method", "PBILUM"}, {"field 0: interior level", 2}});
  expectRight(M.compute(), form, direct(form));
  const std::vector<FieldReport> fields = M.report().fields;
  ASSERT_EQ(fields.size(), 2U);
  EXPECT_EQ(fields[0].name, "0");
  EXPECT_EQ(fields[0].report.fillLevels[0], 2);
  EXPECT_EQ(fields[1].report.method, "PBILUM");
  EXPECT_TRUE(mentions(M.describe(1) + explainChoices(M.report()),
                       {"field 1:", "fixed-stress", "| method       PBILUM"}));
}

TEST(StatedFields, NestUntilEachWithKeysStandsAlone) {
  Form form = problem("poromechanics", "4");
  const Dense exact = direct(form);
  Indices kinds = form.kinds;
  for (int row = 0, seen = 0; row < form.A.size(); ++row)
    if (kinds[row] == 0 && seen++ % 3 == 2) kinds[row] = 2;
  Subject M(form.A, {{"row kinds", kinds}, {"field 2: method", "PBILUM"}});
  expectRight(M.compute(), form, exact);
  const FieldReport rock = M.report().fields.at(0);
  EXPECT_EQ(rock.name, "0+2");
  EXPECT_EQ(rock.report.fields.at(0).name, "2");
  EXPECT_EQ(rock.report.fields.at(0).report.method, "PBILUM");
}

TEST(StatedFields, ThatDoNotFitAreRefused) {
  const Form form = problem("mixed-darcy", "3");
  const Parameters stated{{"row kinds", form.kinds}};
  const auto refused = [&](const Parameters& parameters, const std::vector<std::string>& words) {
    return refuses([&] { Subject(form.A, parameters).compute(); }, words);
  };
  EXPECT_TRUE(refused({{"field 0: coarse", "none"}}, {"field 0", "row kinds"}));
  EXPECT_TRUE(refused(stated + Parameters{{"field 2: coarse", "none"}}, {"field 2", "row kinds"}));
  EXPECT_TRUE(refused(stated + Parameters{{"field 1: coarse", "fine"}}, {"field 1: coarse", "multilevel"}));
  EXPECT_TRUE(refused(stated + Parameters{{"field 1: corse", "none"}}, {"Did you mean", "coarse"}));
  EXPECT_TRUE(
      refused(stated + Parameters{{"field 1: coarse", "none"}, {"method", "PBILUM"}}, {"field 1", "method"}));
  EXPECT_TRUE(refused(stated + Parameters{{"field 1: near null space", randomVectors(form.A.size())}},
                      {"near null space", "rows"}));
  if (ranks() > 1) {
    EXPECT_TRUE(
        refused(stated + Parameters{{"field 1: interior level", rank()}}, {"differ between the ranks"}));
  }
}

TEST(OneField, IsNotSplit) {
  const Matrix A = diffusion(20, 20);
  Subject M(A, byFields);
  EXPECT_TRUE(solves(M.compute(), A, 20));
  EXPECT_EQ(M.report().fields.size(), 1U);
  for (const char* name : {"7-point", "reservoir", "elasticity"})
    EXPECT_NE(Subject(generated(name, "15")).compute().report().method, "fields") << name;
}

/// Plane strain in biquadratic elements, at a Poisson ratio of 0.4. The rows of the rollers on two sides are
/// left out.
Matrix onRollers(int elements) {
  using Element = double[3][3];
  constexpr Element mass{{4, 2, -1}, {2, 16, 2}, {-1, 2, 4}}, bend{{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}},
      slope{{-3, -4, 1}, {4, 0, -4}, {-1, 4, 3}};  // times 30, 3 and 6
  constexpr double lame = 4;
  const int side = 2 * elements + 1;
  Indices numbers;
  int rows = 0;
  for (int k = 0; k < 2 * side * side; ++k)
    numbers.push_back((k % 2 == 0 ? k / 2 % side : k / 2 / side) == 0 ? -1 : rows++);
  Matrix A(rows);
  const auto add = [&](int row, int column, double value) {
    if (numbers[row] >= 0 && numbers[column] >= 0) A.rows[numbers[row]][numbers[column]] += value;
  };
  for (int element = 0; element < elements * elements; ++element) {
    for (int pair = 0; pair < 81; ++pair) {
      const int a = pair % 3, b = pair / 3 % 3, c = pair / 9 % 3, d = pair / 27;
      const int corner = 2 * (element % elements + side * (element / elements));
      const int i = 2 * (corner + a + side * b), j = 2 * (corner + c + side * d);
      const double xx = bend[a][c] * mass[b][d] / 90, yy = mass[a][c] * bend[b][d] / 90;
      const double xy = slope[a][c] * slope[d][b] / 36, yx = slope[c][a] * slope[b][d] / 36;
      add(i, j, (lame + 2) * xx + yy);
      add(i, j + 1, lame * xy + yx);
      add(i + 1, j, lame * yx + xy);
      add(i + 1, j + 1, (lame + 2) * yy + xx);
    }
  }
  return A;
}

TEST(Components, AreKeptApartWhereNodesLackRows) {
  const Matrix A = onRollers(40);
  const Parameters scalar{{"block size", 1}, {"method", "iSchur"}};
  Subject M(A, scalar);
  const int apart = iterations(M.compute(), A);
  EXPECT_EQ(chosen(M, "components"), "on");
  EXPECT_LT(apart, iterations(Subject(A, scalar + Parameters{{"components", "off"}}).compute(), A));
  EXPECT_LT(iterations(Subject(A, scalar + Parameters{{"patches", "on"}}).compute(), A), apart);
}

}  // namespace
}  // namespace iSchur::Test
