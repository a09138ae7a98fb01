// The multigrid cycle against dense matrices. Only the aggregates are the library's.
#include <cmath>

#include "kernels/Aggregation.hpp"
#include "library/harness/Recipe.hpp"

namespace iSchur::Test {
namespace {

constexpr int passes = 2;
constexpr double overcorrection = 1.5;

/// The aggregate of each row, which each of the `owners` finds among its own consecutive rows.
Indices aggregatesOf(const Matrix& A, const Indices& owners, int& count) {
  Indices all;
  count = 0;
  for (int first = 0, size = 0; first < A.size(); first += size) {
    size = static_cast<int>(std::count(owners.begin(), owners.end(), owners[first]));
    Kernels::PatternBuilder pattern;
    std::vector<double> values;
    for (int row = first; row < first + size; ++row) {
      for (const auto& [column, value] : A.rows[row]) {
        pattern.add((column - first + A.size()) % A.size());
        values.push_back(value);
      }
      pattern.endRow();
    }
    const Kernels::BlockMatrix local(pattern.finish("test"), 1);
    std::copy(values.begin(), values.end(), local.values.data());
    const Kernels::Aggregates found = Kernels::findAggregates(Kernels::findCouplings(local), passes);
    for (const int aggregate : found.of) all.push_back(count + aggregate);
    count += found.count;
  }
  return all;
}

/// (1 - damping) T + damping N T, cut down to the largest weights of each row, for a matrix whose couplings
/// are all negative.
Dense interpolation(const Matrix& A, const Indices& owners, double damping, bool isTop) {
  const double strong = isTop ? 0.25 : 0.1, small = isTop ? 0.2 : 0.1;
  int count = 0;
  const Indices of = aggregatesOf(A, owners, count);
  Dense P(A.size(), count);
  for (int i = 0; i < A.size(); ++i) {
    double strongest = 0, sum = 0;
    for (const auto& [j, value] : A.rows[i]) strongest = std::max(strongest, -value);
    std::map<int, double> weights;
    for (const auto& [j, value] : A.rows[i]) {
      if (-value < strong * strongest / Kernels::tie) continue;
      weights[of[j]] -= damping * value;
      sum -= value;
    }
    const double own = weights[of[i]] + (1 - damping) * sum;
    weights.erase(of[i]);
    std::multimap<double, int, std::greater<>> others;
    for (const auto& [aggregate, weight] : weights) others.emplace(weight, aggregate);
    const double least = small * std::max(own, others.empty() ? 0 : others.begin()->first) / Kernels::tie;
    while (!others.empty() && (others.size() > (isTop ? 1U : 3U) || others.rbegin()->first < least))
      others.erase(std::prev(others.end()));
    double total = own;
    for (const auto& other : others) total += other.first;
    P(i, of[i]) = 1;
    for (const auto& [weight, aggregate] : others)
      P(i, of[i]) -= P(i, aggregate) = std::floor(4096 * weight / total + 0.4142) / 4096;
  }
  return P;
}

/// P^T A P, with its positive couplings added to the diagonal and left in the pattern as zeros.
Matrix coarsened(const Matrix& A, const Dense& P) {
  Dense pattern(A.size(), A.size());
  for (int i = 0; i < A.size(); ++i)
    for (const auto& entry : A.rows[i]) pattern(i, entry.first) = 1;
  const Dense values = transpose(P) * blocksOf(A).values * P, stored = transpose(P) * pattern * P;
  Matrix coarse(P.columns());
  for (int i = 0; i < coarse.size(); ++i) {
    for (int j = 0; j < coarse.size(); ++j) {
      if (stored(i, j) == 0) continue;
      coarse.rows[i][j] += 0;
      coarse.rows[i][values(i, j) > 0 ? i : j] += values(i, j);
    }
  }
  return coarse;
}

/// The step `second` on the residual that `first` leaves.
Dense then(const Dense& A, const Dense& first, const Dense& second) {
  return first + second - second * (A * first);
}

/// The smoother whose error is W_k(I - B A) / (2k + 1), for Chebyshev's polynomial W_k of the fourth kind. B
/// inverts the aggregates, four rows at a time.
Dense chebyshev(const Matrix& matrix, const Indices& owners, int degree) {
  const Dense A = blocksOf(matrix).values;
  int count = 0;
  Indices blockOf = aggregatesOf(matrix, owners, count), taken(count, 0);
  for (int& block : blockOf) block += count * (taken[block]++ / 4);
  Dense blocks(A.rows(), A.rows());
  for (int i = 0; i < A.rows(); ++i)
    for (int j = 0; j < A.rows(); ++j) blocks(i, j) = blockOf[i] == blockOf[j] ? A(i, j) : 0;
  const Dense I = Dense::identity(A.rows()), X = I - inverse(blocks) * A;
  Dense before = I, W = 2.0 * X + I;
  for (int k = 1; k < degree; ++k) before = std::exchange(W, 2.0 * X * W - before);
  return (I - 1.0 / (2 * degree + 1) * W) * inverse(A);
}

struct Cycle {
  std::string presmoothing;
  double damping;
  int bottomRows;
  int degree = 0;  ///< of a Chebyshev smoother, or 0 for ILU

  Parameters parameters() const {
    return {{"presmoothing", presmoothing},
            {"damping", damping},
            {"coarse size", bottomRows},
            {"top passes", passes},
            {"lower passes", passes},
            {"overcorrection", overcorrection},
            {"order", "given"},
            {"smoother", degree > 0 ? "chebyshev" : "ilu"},
            {"smoother degree", degree}};
  }

  Dense on(const Matrix& matrix, const Indices& owners, int depth = 1) const {
    const Dense A = blocksOf(matrix).values;
    if (A.rows() <= bottomRows) return inverse(A);
    Recipe smoother(matrix, owners);
    smoother.levels = depth == 1 ? Reference::Levels{1, 1, 1, 1} : Reference::Levels{0, 0, 0, 0};
    const Dense S = degree > 0 ? chebyshev(matrix, owners, degree) : smoother.fine(),
                P = interpolation(matrix, owners, damping, depth == 1);
    const Matrix coarse = coarsened(matrix, P);
    const Dense below = on(coarse, Indices(coarse.size(), 0), depth + 1);
    const bool exact = coarse.size() <= bottomRows;
    EXPECT_TRUE(exact || A.rows() >= 3 * coarse.size());
    Dense M = (exact ? overcorrection : (1 + overcorrection) / 2) * P * below * transpose(P);
    if (presmoothing == "all" || (presmoothing == "top" && depth == 1)) M = then(A, S, M);
    return then(A, M, S);
  }
};

void expectCycle(const Cycle& cycle, int parts, std::size_t levels) {
  SCOPED_TRACE(toString(cycle.parameters()));
  Recipe recipe(diffusion(16, 14), shares(16 * 14, parts));
  recipe.coarse = "multilevel";
  recipe.combine = "additive";
  Subject M(recipe.A, recipe.parameters() + cycle.parameters(), ownedBy(recipe.partition, 1));
  ASSERT_GE(M.compute().report().cycles.at(0).levels.size(), levels);
  const Dense X = randomVectors(recipe.A.size(), 2),
              expected = recipe.fine() + cycle.on(recipe.A, recipe.partition);
  EXPECT_TRUE(agree(M.apply(X), expected * X, 1e-9));
  EXPECT_TRUE(agree(M.applyTranspose(X), transpose(expected) * X, 1e-9));
}

TEST(Cycle, EqualsTheDenseReference) {
  for (const double damping : {0.8, 0.0})
    for (const char* presmoothing : {"all", "none", "top"}) expectCycle({presmoothing, damping, 12}, 1, 3);
}

TEST(Cycle, WithChebyshevSmoothersToo) {
  for (const int degree : {1, 2, 4}) expectCycle({"top", 0.8, 100, degree}, ranks(), 2);
}

TEST(Cycle, InterpolatesAcrossRanks) { expectCycle({"none", 0.8, 100}, ranks(), 2); }

}  // namespace
}  // namespace iSchur::Test
