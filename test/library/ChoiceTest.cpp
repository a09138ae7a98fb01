// What the library chooses by itself, and how that follows the values.
#include <algorithm>
#include <cmath>

#include "library/harness/Checks.hpp"

namespace iSchur::Test {
namespace {

/// [K B^T; B 0], with K a diffusion.
Matrix saddlePoint(int side) {
  Matrix A = diffusion(side, side);
  for (int first = 0, rows = A.size(); first + 1 < rows; first += 4) {
    A.rows[first][A.size()] = 1;
    A.rows[first + 1][A.size()] = -1;
    A.rows.push_back({{first, 1}, {first + 1, -1}});
  }
  return A;
}

/// Bilinear elements for diffusion that is 100 times stronger along a slanted direction.
Matrix slantedDiffusion(int side) {
  Matrix A(side * side);
  const double c = std::cos(0.5), s = std::sin(0.5), weak = 0.01;
  const double xx = c * c + weak * s * s, yy = s * s + weak * c * c, xy = (1 - weak) * c * s;
  for (int row = 0; row < A.size(); ++row)
    for (int dx = -1; dx <= 1; ++dx)
      for (int dy = -1; dy <= 1; ++dy) {
        const int x = row % side + dx, y = row / side + dy;
        const auto stiffness = [](int d) { return d == 0 ? 2.0 : -1.0; };
        const auto mass = [](int d) { return d == 0 ? 4.0 / 6 : 1.0 / 6; };
        if (x >= 0 && x < side && y >= 0 && y < side)
          A.rows[row][y * side + x] =
              xx * stiffness(dx) * mass(dy) + yy * stiffness(dy) * mass(dx) - xy * dx * dy / 2;
      }
  return A;
}

Matrix withStorage(Matrix A, double storage) {
  for (int row = 0; row < A.size(); ++row) A.rows[row][row] += storage;
  return A;
}

TEST(Choices, EachHasAReasonAndTogetherTheyPinTheOperator) {
  for (const Matrix& A : {flow(26, 24, 3, 1), diffusion(30, 30), transport(12, 12), saddlePoint(12)}) {
    Subject M(A);
    Parameters pinned;
    for (const Choice& choice : M.compute().report().choices) {
      EXPECT_EQ(choice.reason.back(), '.') << choice.key;
      pinned[choice.key.substr(std::string("ischur: ").size())] = choice.value;
    }
    const Dense x = randomVectors(A.size());
    EXPECT_TRUE(agree(Subject(A, pinned).compute().apply(x), M.apply(x))) << toString(pinned);
  }
}

TEST(Choices, ASaddlePointGetsPbilumUnlessTheUserHasChosen) {
  const Matrix A = saddlePoint(16);
  Subject M(A);
  EXPECT_LE(iterations(M.compute(), A), 30);
  EXPECT_EQ(M.report().method, "PBILUM");
  EXPECT_FALSE(M.isVariable());
  EXPECT_TRUE(M.hasTranspose());
  for (const Parameters& given : {Parameters{{"method", "iSchur"}}, Parameters{{"preset", "paper"}}})
    EXPECT_EQ(Subject(A, given).compute().report().method, "iSchur");
}

TEST(Choices, AKeyChangesTheMethodOnlyIfThatLacksIt) {
  const Matrix A = saddlePoint(12);
  const Dense x = randomVectors(A.size()), plain = Subject(A).compute().apply(x);
  const Parameters harmless{
      {"precision", "double"}, {"border level", 0},         {"coarse", "none"},
      {"matching", "on"},      {"singular pivot", "error"}, {"symmetric", false},
      {"reuse", "off"},        {"safe factors", "off"},     {"combine", "multiplicative"}};
  for (const auto& [key, value] : harmless)
    EXPECT_TRUE(agree(Subject(A, {{key, value}}).compute().apply(x), plain)) << key;
  for (const auto& [key, value] : harmless)
    EXPECT_EQ(Subject(diffusion(60, 60, 1e-4), {{key, value}}).compute().report().method, "iSchur") << key;
  const Report report = Subject(A, {{"border level", 1}}).compute().report();
  EXPECT_EQ(report.method, "iSchur");
  EXPECT_TRUE(mentions(explainChoices(report), {"You have set \"ischur: border level\""}));
}

TEST(Choices, UnitRowsAndTheOrderOfTheRowsChangeNone) {
  const auto choices = [](const Matrix& A) {
    Subject M(A);
    std::string all;
    M.compute();
    for (const char* key :
         {"method", "symmetric", "coarse", "combine", "balance", "interior level", "strength"})
      all += chosen(M, key) + " ";
    return all;
  };
  Matrix nearlySymmetric = diffusion(30, 30), scaledRows = nearlySymmetric;
  nearlySymmetric.rows[417][418] *= 0.5;
  for (int row = 0; row < scaledRows.size(); ++row)
    for (auto& entry : scaledRows.rows[row]) entry.second *= 1 + row % 7;
  for (const Matrix& A :
       {diffusion(30, 30), nearlySymmetric, scaledRows, saddlePoint(20), slantedDiffusion(30)}) {
    const std::string expected = choices(A);
    for (const int count : {1, 20 * A.size()}) {
      Matrix units(count);
      for (int row = 0; row < count; ++row) units.rows[row][row] = 1;
      EXPECT_EQ(choices(count > 1 ? sideBySide(units, A) : sideBySide(A, units)), expected) << count;
    }
    const Indices place = Random(1).permutation(A.size());
    Matrix shuffled(A.size());
    for (int row = 0; row < A.size(); ++row)
      for (const auto& [column, value] : A.rows[row]) shuffled.rows[place[row]][place[column]] = value;
    EXPECT_EQ(choices(shuffled), expected);
  }
}

TEST(Choices, ZeroDiagonalsAreFoundAmongAnyNumberOfRows) {
  for (const int constraints : {1, 40, 1039, 1040, 1041}) {
    Matrix A = diffusion(80, 80);
    for (int first = 0; first < 6 * constraints; first += 6) {
      A.rows[first][A.size()] = 1;
      A.rows.push_back({{first, 1}});
    }
    EXPECT_LE(iterations(Subject(A).compute(), A), 60) << constraints;
  }
}

TEST(Choices, AVerdictGivesTheFiguresOfEachCandidate) {
  const Matrix A = withStorage(diffusion(30, 30), -1);
  Subject M(A);
  EXPECT_EQ(M.compute().report().method, "PBILUM");
  EXPECT_TRUE(
      mentions(explainChoices(M.report()), {"the first choice", "PBILUM promised", "products with A"}));
}

TEST(Choices, AFrozenPatternLastsUntilTheRebuildInterval) {
  const Parameters frozen{{"method", "PBILUM"}, {"freeze pattern", true}, {"rebuild interval", 3}};
  const Matrix A = diffusion(12, 12), later = withStorage(A, 100);
  Subject M(A, frozen);
  const long long entries = M.compute().report().storedEntries;
  M.setValues(later);
  for (int step = 0; step < 2; ++step) EXPECT_EQ(M.compute().report().storedEntries, entries);
  EXPECT_LT(M.compute().report().storedEntries, entries);
}

TEST(Choices, TheCycleComesAndGoesWithTheValues) {
  const Matrix elliptic = diffusion(30, 30), local = withStorage(elliptic, 1e4);
  Subject M(local);
  EXPECT_EQ(M.compute().report().coarse, "none");
  M.setValues(elliptic);
  EXPECT_EQ(M.compute().report().coarse, "multilevel");
  M.setValues(local);
  EXPECT_EQ(M.compute().report().coarse, "none");
  EXPECT_EQ(M.status().initializes, 1);
}

TEST(Choices, TheCycleWorksOnPositiveCouplings) {
  const Matrix A = slantedDiffusion(40);
  Subject M(A, {{"method", "iSchur"}});
  EXPECT_LE(iterations(M.compute(), A), 25);
  EXPECT_EQ(M.report().coarse, "multilevel");
}

/// M x after some Newton steps of one apply each on `A`, and then one on `next`.
Dense afterSteps(const Matrix& A, const Matrix& next, const Parameters& parameters, int applies = 1) {
  Subject M(A, Parameters{{"symmetric", false}} + parameters);
  const Dense x = randomVectors(A.size());
  for (int step = 0; step < 2; ++step) {
    M.compute();
    for (int i = 0; i < applies; ++i) M.apply(x);
  }
  M.setValues(next);
  EXPECT_TRUE(solves(M.compute(), next, 20));
  return M.apply(x);
}

TEST(Reuse, TheCycleIsKeptOnlyWhileThatPays) {
  const Matrix A = diffusion(30, 30, 0.01), near = withStorage(A, 0.001), shorterStep = withStorage(A, 0.09);
  const Parameters off{{"reuse", "off"}}, paper{{"preset", "paper"}, {"coarse", "multilevel"}};
  EXPECT_TRUE(differ(afterSteps(A, near, {}), afterSteps(A, near, off)));
  EXPECT_TRUE(agree(afterSteps(A, near, {}), afterSteps(A, near, {}), 0));
  EXPECT_TRUE(agree(afterSteps(A, shorterStep, {}), afterSteps(A, shorterStep, off)));
  EXPECT_TRUE(agree(afterSteps(A, near, {}, 15), afterSteps(A, near, off)));
  EXPECT_EQ(chosen(Subject(A, paper).compute(), "reuse"), "off");
}

TEST(Reuse, AKeptCycleFollowsAScalingAndHasItsTranspose) {
  const Matrix A = diffusion(30, 30);
  const Dense x = randomVectors(A.size(), 1, 1), y = randomVectors(A.size(), 1, 2);
  EXPECT_TRUE(agree(afterSteps(A, 4 * A, {}), 0.25 * afterSteps(A, A, {}), 1e-6));
  Subject M(A, {{"symmetric", false}});
  for (int step = 0; step < 2; ++step) M.compute().apply(x);
  M.setValues(withStorage(A, 0.001));
  M.compute();
  EXPECT_TRUE(agree(transpose(y) * M.apply(x), transpose(M.applyTranspose(y)) * x, 1e-8));
}

TEST(Reuse, TheFirstCycleOfAJacobianCanBeKept) {
  const Matrix A = flow(30, 30);
  const Dense x = randomVectors(A.size());
  const auto secondStep = [&](const Matrix& next, const Parameters& parameters) {
    Subject M(A, parameters);
    M.compute().apply(x);
    M.setValues(next);
    return M.compute().apply(x);
  };
  Matrix near = A;
  for (int row = 0; row < A.size(); row += 14) near.rows[row][row] *= 1 + 1e-5;
  const Dense kept = secondStep(near, {}), renewed = secondStep(near, {{"reuse", "off"}});
  EXPECT_FALSE(agree(kept, renewed, 1e-9));
  EXPECT_TRUE(agree(kept, renewed, 1e-2));
  EXPECT_TRUE(agree(secondStep(4 * A, {}), 0.25 * secondStep(A, {}), 1e-6));
}

TEST(Choices, LargeSubdomainsOfOneRankAreMadeOfWholeLines) {
  constexpr int length = 100, lines = 180;
  const Matrix A = diffusion(length, lines * ranks());
  for (const char* partitioner : {"auto", "zoltan", "connected"}) {
    const Parameters parameters{
        {"partitioner", partitioner}, {"subdomains", 2 * ranks()}, {"repartition", false}};
    Subject M(A, parameters, ownedBy(shares(A.size(), ranks()), 1));
    const Indices partition = M.compute().partition();
    for (int part = 0; part < 2 * ranks(); ++part)
      EXPECT_NEAR(std::count(partition.begin(), partition.end(), part), length * lines / 2.0,
                  length * lines / 16.0);
    for (int cell = 0; cell < A.size(); ++cell) ASSERT_EQ(partition[cell], partition[cell - cell % length]);
    EXPECT_LE(M.report().interfaceCells, 3 * ranks() * length) << partitioner;
    EXPECT_TRUE(solves(M, A, 20));
  }
  const Indices whole = partitionOf(diffusion(length, 200 * (ranks() + 1) * (ranks() + 1) / 4), ranks() + 1);
  for (std::size_t cell = 0; cell < whole.size(); ++cell) ASSERT_EQ(whole[cell], whole[cell - cell % length]);
}

TEST(Choices, ACutByLinesPrefersAShortInterfaceToAWeakOne) {
  constexpr int length = 10, lines = 1000, layers = 4, plane = length * lines;
  Matrix A(plane * layers);
  for (int cell = 0; cell < A.size(); ++cell) {
    A.rows[cell][cell] += 0.01;
    if (cell % length > 0) A.connect(cell, cell - 1, 1);
    if (cell % plane >= length) A.connect(cell, cell - length, 1);
    if (cell >= plane) A.connect(cell, cell - plane, cell / plane == 2 ? 1e-9 : 1);
  }
  Subject M(A, {{"subdomains", 2}, {"repartition", false}}, ownedBy(Indices(A.size(), 0), 1));
  EXPECT_LT(M.compute().report().interfaceCells, plane / 10);
}

TEST(Choices, EveryPartitionerCutsIntoTheSubdomainsAskedFor) {
  const Matrix A = flow(24, 24);
  const auto count = [&](const char* partitioner) {
    Subject M(A, {{"partitioner", partitioner}, {"subdomains", 12}});
    EXPECT_EQ(M.compute().report().subdomains, 12);
    EXPECT_LT(M.report().interfaceCells, A.cells() / 2) << partitioner;
    return iterations(M, A);
  };
  const int best = count("auto");
  for (const char* partitioner : {"zoltan", "connected"}) EXPECT_LE(count(partitioner), 1.3 * best + 1);
}

}  // namespace
}  // namespace iSchur::Test
