#include <algorithm>

#include "library/harness/Checks.hpp"
#include "library/harness/Heap.hpp"

namespace iSchur::Test {
namespace {

/// A grid in which the cell `hub` touches every `stride`th other.
Matrix withHub(int side, int hub, int stride) {
  Matrix A = diffusion(side, side);
  for (int cell = 0; cell < A.cells(); cell += stride)
    if (cell != hub) A.connect(hub, cell, 0.05);
  return A;
}

/// What this rank holds for the computed preconditioner.
long long heapOfCompute(Subject& M) {
  const long long before = heapBytes();
  M.compute();
  return heapBytes() - before;
}

TEST_P(AnyMethod, ApplyAllocatesNothing) {
  const Matrix A = flow(12, 12);
  Subject M(A, with());
  const long long before = allocations();
  M.compute();
  ASSERT_GT(allocations(), before);  // they are being counted
  EXPECT_EQ(M.allocationsOfApply(1), 0);
  EXPECT_EQ(M.allocationsOfApply(3, {M.hasTranspose(), 2, -3}), 0);
  EXPECT_EQ(M.allocationsOfApply(2, {false, 1, 0, Arguments::Same}), 0);
}

void expectNoGrowth(int rounds, const std::function<void()>& round) {
  for (int i = 0; i < 4; ++i) round();
  const long long live = liveAllocations(), bytes = heapBytes();
  for (int i = 0; i < rounds; ++i) round();
  EXPECT_LE(liveAllocations(), live);
  EXPECT_LE(heapBytes(), bytes + (1 << 20));  // MPI's pools grow with the messages in flight
}

TEST(Memory, AThousandRoundsDoNotGrowIt) {
  const Matrix A = flow(8, 8);
  const Dense x = randomVectors(A.size());
  Subject M(A, {{"coarse size", 10}, {"rebuild interval", 4}});
  expectNoGrowth(1000, [&] { M.compute().apply(x); });
}

TEST_P(AnyMethod, RepeatedSetUpsDoNotGrowMemory) {
  const Matrix A = flow(6, 6);
  const Dense x = randomVectors(A.size());
  Subject M(A, with());
  expectNoGrowth(4, [&] {
    M.initialize();
    M.compute().compute().apply(x);
  });
}

TEST_P(AnyMethod, TheReportCountsTheMemory) {
  Subject M(flow(50, 50, 3), with());
  const auto held = static_cast<double>(sumOverRanks(heapOfCompute(M)));
  const auto reported = static_cast<double>(M.report().bytes);
  EXPECT_LT(reported, 1.1 * held);
  EXPECT_GT(reported, 0.4 * held - ranks() * 5e5);
}

TEST(Memory, ARankWithFewRowsHoldsNothingOfGlobalSize) {
  if (ranks() == 1) GTEST_SKIP();
  for (const char* method : {"iSchur", "Schwarz"}) {
    const auto heldByLast = [&](int length) {
      const Matrix A = diffusion(20, length);
      Indices owners = shares(A.cells() - 100, ranks() - 1);
      owners.resize(A.cells(), ranks() - 1);
      Subject M(A, {{"method", method}, {"coarse size", 20}}, ownedBy(owners, 1));
      const long long held = heapOfCompute(M);
      return maxOverRanks(rank() == ranks() - 1 ? held : 0);
    };
    const long long small = heldByLast(100);
    EXPECT_LT(heldByLast(2100) - small, 4 * 20 * 2000) << method;  // an int for each new cell
  }
}

TEST_P(AnyMethod, AHubOrALongWellTakesLinearMemory) {
  if (GetParam().parameters.size() > 1) GTEST_SKIP() << "promised for the defaults of each method";
  constexpr int side = 50, cells = side * side;
  const long long plain = Subject(diffusion(side, side), with()).compute().report().bytes;
  for (const auto& [hub, stride] : {std::pair(0, 1), {cells / 2, 1}, {cells - 1, 1}, {0, 3}}) {
    const Matrix A = withHub(side, hub, stride);
    Subject M(A, with());
    EXPECT_TRUE(solves(M.compute(), A)) << hub;
    EXPECT_LT(M.report().bytes, (4 + ranks()) * plain) << hub;
  }
}

TEST_P(AnyMethod, FillBeyondTheMemoryLimitIsRefused) {
  const Matrix A = diffusion(40, 40);
  Subject M(A, with({{"interior level", 1000}, {"memory limit", 0.005}}));
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"memory limit"}));
  M.setParameters({{"memory limit", 100}});
  EXPECT_TRUE(solves(M.compute(), A));
}

TEST(Memory, TheLimitHoldsForEachLevelAndForOneRankAlone) {
  const Matrix A = sideBySide(diffusion(30, 30), randomMatrix(900 * (ranks() - 1), 1, 0, 1));
  for (const char* key : {"interior level", "border level", "product level", "interface level"}) {
    Subject M(A, {{"coarse", "none"}, {"memory limit", 0.001}, {"subdomains", 4 * ranks()}, {key, 1000}});
    EXPECT_TRUE(refuses([&] { M.initialize(); }, {"memory limit"})) << key;
  }
}

}  // namespace
}  // namespace iSchur::Test
