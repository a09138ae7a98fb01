#pragma once

#include "library/harness/Checks.hpp"
#include "reference/Coarse.hpp"
#include "reference/Fine.hpp"

namespace iSchur::Test {

/// As a level of fill, on matrices that the reference can bear.
constexpr int unlimited = 1000;

/// A preconditioner that both the library and the dense reference can build.
struct Recipe {
  Matrix A;
  Indices partition;
  Reference::Levels levels{1, 0, 0, 0};
  int overlap = -1;  ///< of Schwarz; -1 stands for iSchur
  std::string coarse = "none", combine = "multiplicative";

  Recipe(Matrix matrix, Indices cells) : A(std::move(matrix)), partition(std::move(cells)) {}

  Parameters parameters() const {
    Parameters list{{"preset", "paper"},
                    {"block size", A.blockSize},
                    {"partition", partition},
                    {"interior level", levels.interior},
                    {"border level", levels.border},
                    {"product level", levels.product},
                    {"interface level", levels.interface},
                    {"coarse", coarse},
                    {"combine", combine}};
    if (overlap < 0) return list;
    return list + Parameters{{"method", "Schwarz"}, {"overlap", overlap}, {"local solver", "ilu"}};
  }

  Reference::Subdomains subdomains() const { return Reference::decompose(blocksOf(A), partition); }

  Dense fine() const {
    return overlap < 0 ? Reference::incompleteSchur(blocksOf(A), subdomains(), levels)
                       : Reference::restrictedSchwarz(blocksOf(A), subdomains(), overlap, levels.interior);
  }

  /// The fine part, joined to the correction `coarsePart`.
  Dense with(const Dense& coarsePart) const {
    return Reference::combine(combine, blocksOf(A).values, fine(), coarsePart);
  }

  Dense correction(const Dense& Z) const {
    return Reference::coarseCorrection(blocksOf(A).values, transpose(Z), Z);
  }

  /// The whole of M, under "none", "unity" or "constant".
  Dense expected() const {
    if (coarse == "none") return fine();
    const auto space = coarse == "unity" ? Reference::partitionOfUnity : Reference::constants;
    return with(correction(space(blocksOf(A), subdomains())));
  }
};

inline void expectReference(const Recipe& recipe, const Layout& layout = {}) {
  SCOPED_TRACE(toString(recipe.parameters()));
  Subject M(recipe.A, recipe.parameters(), layout);
  M.compute();
  const Dense X = randomVectors(recipe.A.size(), 2), expected = recipe.expected();
  EXPECT_TRUE(agree(M.apply(X), expected * X));
  EXPECT_TRUE(agree(M.applyTranspose(X), transpose(expected) * X));
}

}  // namespace iSchur::Test
