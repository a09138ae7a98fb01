#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <thread>

#include "iSchur_Error.hpp"
#include "krylov/Columns.hpp"
#include "krylov/GramSchmidt.hpp"
#include "krylov/Krylov.hpp"

namespace iSchur::Details {
namespace {

using testing::HasSubstr;
using Vector = std::vector<double>;

constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();
const Krylov allSolvers[] = {Krylov::Gmres, Krylov::BiCgStab, Krylov::Cg};

/// Each rank but the second holds one convection-diffusion chain, under Jacobi's preconditioner.
struct Chain {
  explicit Chain(std::size_t length, const Communicator& ranks = Communicator(MPI_COMM_WORLD))
      : comm(ranks), rows(comm.rank() == 1 ? 0 : length), b(rows), x(rows, notANumber) {
    for (std::size_t i = 0; i < rows; ++i) b[i] = std::cos(static_cast<double>(i * i + comm.rank()));
  }

  void multiply(const double* in, double* out) const {
    for (std::size_t i = 0; i < rows; ++i)
      out[i] = scale * (diagonal * in[i] - (i > 0 ? (1 + wind) * in[i - 1] : 0) -
                        (i + 1 < rows ? (1 - wind) * in[i + 1] : 0));
  }

  KrylovSystem system() {
    return {comm, rows,
            [this](const double* in, double* out) {
              ++products;
              multiply(in, out);
            },
            [this](const double* in, double* out) {
              ++applies;
              for (std::size_t i = 0; i < rows; ++i) out[i] = in[i] / (scale * diagonal);
              if (applies >= poisonFrom && comm.rank() == 0) out[0] = notANumber;
            }};
  }

  SolveResult solve(const SolveOptions& options = {}, bool useGuess = false) {
    return KrylovSolver(system()).solve(b.data(), x.data(), options, useGuess);
  }

  double residual() const {
    Vector product(rows);
    multiply(x.data(), product.data());
    double error = 0, size = 0;
    for (std::size_t i = 0; i < rows; ++i) {
      error += std::pow(b[i] - product[i], 2);
      size += b[i] * b[i];
    }
    return std::sqrt(comm.sum(error) / comm.sum(size));
  }

  Communicator comm;
  std::size_t rows;
  Vector b, x;
  double diagonal = 2.1, wind = 0, scale = 1;
  int products = 0, applies = 0, poisonFrom = std::numeric_limits<int>::max();
};

SolveOptions with(Krylov solver, double tolerance = 1e-8) {
  SolveOptions options;
  options.solver = solver;
  options.tolerance = tolerance;
  return options;
}

/// The residual history of restarted GCR with modified Gram-Schmidt, whose iterates are those of GMRES.
Vector minimalResiduals(const Chain& chain, int restart, double tolerance) {
  const auto dot = [&](const Vector& u, const Vector& v) {
    double sum = 0;
    for (std::size_t i = 0; i < u.size(); ++i) sum += u[i] * v[i];
    return chain.comm.sum(sum);
  };
  const auto project = [&](Vector& u, const Vector& v) {
    const double part = dot(u, v) / dot(v, v);
    for (std::size_t i = 0; i < u.size(); ++i) u[i] -= part * v[i];
  };
  Vector r = chain.b, history;
  std::vector<Vector> images;
  do {
    if (static_cast<int>(images.size()) == restart) images.clear();
    Vector image(chain.rows);
    chain.multiply(r.data(), image.data());
    for (const Vector& earlier : images) project(image, earlier);
    project(r, image);
    images.push_back(image);
    history.push_back(std::sqrt(dot(r, r) / dot(chain.b, chain.b)));
  } while (history.back() > tolerance);
  return history;
}

TEST(Krylov, GmresHasTheMinimalResidualsAndWastesNoOperator) {
  for (const int restart : {7, 30}) {
    Chain chain(4099);
    chain.wind = 0.3;
    chain.diagonal = 2.5;
    SolveOptions options;
    options.restart = restart;
    Vector history;
    options.progress = [&](int iteration, double residual) {
      history.push_back(residual);
      EXPECT_EQ(iteration, static_cast<int>(history.size()));
    };
    const SolveResult result = chain.solve(options);
    const Vector expected = minimalResiduals(chain, restart, options.tolerance);
    ASSERT_EQ(history.size(), expected.size());
    for (std::size_t i = 0; i < history.size(); ++i) EXPECT_NEAR(history[i] / expected[i], 1, 1e-5);
    EXPECT_EQ(chain.applies, result.iterations);
    EXPECT_EQ(chain.products, result.iterations + (result.iterations + restart - 1) / restart);
  }
}

TEST(Krylov, EverySolverReportsTheTrueResidualAtAnySize) {
  for (const Krylov solver : allSolvers)
    for (const std::size_t length : {1, 2, 5, 203}) {
      Chain chain(length);
      const SolveResult result = chain.solve(with(solver));
      EXPECT_TRUE(result.converged) << result.reason;
      EXPECT_NEAR(result.residual, chain.residual(), 1e-14);
    }
}

TEST(Krylov, ScaleChangesNothing) {
  for (const Krylov solver : allSolvers) {
    const int iterations = Chain(100).solve(with(solver)).iterations;
    for (const int exponent : {-600, -133, 133, 600}) {
      Chain chain(100);
      chain.scale = std::ldexp(1.0, exponent);
      for (double& value : chain.b) value *= chain.scale;
      const SolveResult result = chain.solve(with(solver));
      EXPECT_TRUE(result.converged) << exponent;
      EXPECT_NEAR(result.iterations, iterations, solver == Krylov::BiCgStab ? 4 : 0) << exponent;
    }
  }
}

TEST(Krylov, ZeroIsSolvedByZero) {
  for (const std::size_t length : {0, 4}) {
    Chain chain(length);
    chain.b.assign(chain.rows, 0.0);
    const SolveResult result = chain.solve();
    EXPECT_TRUE(result.converged);
    EXPECT_EQ(result.iterations, 0);
    EXPECT_EQ(chain.x, chain.b);
  }
}

TEST(Krylov, AnExactPreconditionerTakesOneStep) {
  for (const Krylov solver : allSolvers) {
    Chain chain(50);
    KrylovSystem system = chain.system();
    system.matrix =
        system.preconditioner = [&](const double* x, double* y) { std::copy_n(x, chain.rows, y); };
    const SolveResult result = KrylovSolver(system).solve(chain.b.data(), chain.x.data(), with(solver));
    EXPECT_TRUE(result.converged);
    EXPECT_EQ(result.iterations, solver == Krylov::BiCgStab ? 2 : 1);
  }
}

TEST(Krylov, AGuessIsUsedAndJudgedAgainstTheRightHandSide) {
  Chain chain(100);
  const int fromZero = chain.solve().iterations;
  EXPECT_EQ(chain.solve({}, true).iterations, 0);
  chain.solve(with(Krylov::Gmres, 1e-4));
  EXPECT_LT(chain.solve({}, true).iterations, fromZero * 2 / 3);
  EXPECT_LE(chain.residual(), 1e-8);
  chain.x.assign(chain.rows, notANumber);
  EXPECT_EQ(chain.solve({}, true).iterations, fromZero);
}

TEST(Krylov, FailuresHaveAReasonAndAFiniteIterate) {
  const auto expectFailure = [](Chain& chain, const SolveOptions& options, const char* reason) {
    const SolveResult result = chain.solve(options);
    EXPECT_FALSE(result.converged);
    EXPECT_THAT(result.reason, HasSubstr(reason));
    EXPECT_LE(result.iterations, options.maxIterations);
    EXPECT_NEAR(result.residual, chain.residual(), 1e-14);
  };
  for (const Krylov solver : allSolvers) {
    Chain chain(100);
    SolveOptions options = with(solver);
    options.maxIterations = 5;
    expectFailure(chain, options, "limit of 5 iterations");
    options = with(solver, 1e-25);
    expectFailure(chain, options, "true residual stays");
    chain.poisonFrom = chain.applies + 4;
    expectFailure(chain, options, solver == Krylov::Cg ? "broke down" : "not finite");
  }
}

TEST(Krylov, ASingularSystemBreaksDown) {
  Chain chain(2);
  chain.diagonal = 1;
  const SolveResult result = chain.solve();
  EXPECT_FALSE(result.converged);
  EXPECT_FALSE(result.reason.empty());
  EXPECT_LE(result.residual, 1);
}

TEST(Krylov, BadInputIsRefusedOnAllRanks) {
  Chain chain(10);
  EXPECT_THROW(chain.solve(with(Krylov::Gmres, -1)), Error);
  EXPECT_THROW(chain.solve(with(Krylov::Gmres, notANumber)), Error);
  KrylovSystem varying = chain.system();
  varying.preconditionerVaries = true;
  EXPECT_THROW(KrylovSolver(varying).solve(chain.b.data(), chain.x.data(), with(Krylov::Cg)), Error);
  if (chain.comm.rank() == 0) chain.b[3] = notANumber;
  EXPECT_THROW(chain.solve(), Error);
}

TEST(Krylov, AnInnerIterationServesAsAPreconditioner) {
  Chain chain(300);
  KrylovSolver inner(chain.system());
  KrylovSystem system = chain.system();
  system.preconditioner = [&](In r, Out z) { inner.approximate(r, z, 0.1, 5); };
  system.preconditionerVaries = true;
  KrylovSolver outer(system);
  const SolveResult result = outer.solve(chain.b.data(), chain.x.data(), {});
  EXPECT_LE(chain.residual(), 1e-8);
  EXPECT_LE(chain.applies, 5 * result.iterations);
  const std::size_t bytes = outer.bytes() + inner.bytes();
  EXPECT_EQ(outer.solve(chain.b.data(), chain.x.data(), {}).residual, result.residual);
  EXPECT_EQ(outer.bytes() + inner.bytes(), bytes);
}

TEST(Krylov, InnerSolversRunOnSeparateThreads) {
  std::vector<Chain> chains(3, Chain(40, Communicator::self()));
  std::vector<std::thread> threads;
  threads.reserve(chains.size());
  for (Chain& chain : chains)
    threads.emplace_back([&chain] {
      KrylovSolver solver(chain.system());
      for (int round = 0; round < 100; ++round) solver.approximate(chain.b.data(), chain.x.data(), 1e-3, 100);
    });
  for (std::thread& thread : threads) thread.join();
  EXPECT_LE(chains[0].residual(), 1e-3);
  for (const Chain& chain : chains) EXPECT_EQ(chain.x, chains[0].x);
}

// Just under 1e-5 the basis is of doubles.
TEST(Krylov, ALooseToleranceTakesLessMemoryAndTheSameIterations) {
  Chain chain(20011);
  chain.diagonal = 2.3;
  KrylovSolver loose(chain.system()), tight(chain.system());
  const SolveResult expected = tight.solve(chain.b.data(), chain.x.data(), with(Krylov::Gmres, 0.99999e-5));
  const SolveResult result = loose.solve(chain.b.data(), chain.x.data(), with(Krylov::Gmres, 1e-5));
  EXPECT_GT(result.iterations, 16);
  EXPECT_EQ(result.iterations, expected.iterations);
  EXPECT_NEAR(chain.residual() / expected.residual, 1, 1e-3);
  EXPECT_LT(loose.bytes(), tight.bytes() * 0.9);
}

// A M has three eigenvalues, one of which is too small for a basis of floats to show.
TEST(Krylov, FloatsGiveWayToDoublesWhenTheyFail) {
  for (const double smallest : {1e-6, 1e-10}) {
    Chain chain(20011);
    KrylovSystem system = chain.system();
    system.preconditioner = [&](const double* x, double* y) { std::copy_n(x, chain.rows, y); };
    system.matrix = [&](const double* x, double* y) {
      for (std::size_t i = 0; i < chain.rows; ++i)
        y[i] = x[i] * (i % 3 == 0 ? smallest : static_cast<double>(i % 3));
    };
    KrylovSolver solver(system);
    const SolveResult doubles = solver.solve(chain.b.data(), chain.x.data(), with(Krylov::Gmres, 0.99999e-5));
    const SolveResult result = solver.solve(chain.b.data(), chain.x.data(), with(Krylov::Gmres, 1e-5));
    EXPECT_TRUE(result.converged) << result.reason;
    EXPECT_LE(result.iterations, doubles.iterations + 30);
  }
}

// Each vector is nearly its predecessor, so that plain classical Gram-Schmidt loses all orthogonality.
template <class T>
void expectOrthonormal(double novelty, double tolerance) {
  VectorSpace space(Communicator(MPI_COMM_WORLD), 101);
  const Columns vectors(space, 40);
  GramSchmidt<T> basis(space, vectors.count());
  const Vector ones(space.localRows(), 1.0);
  basis.start(ones.data(), space.norm(ones.data()), vectors[0]);
  Vector h(vectors.count());
  for (int k = 1; k < vectors.count(); ++k) {
    double* w = vectors[k];
    for (std::size_t i = 0; i < space.localRows(); ++i)
      w[i] = vectors[k - 1][i] * (1 + novelty * std::cos(static_cast<double>(i)));
    EXPECT_GT(basis.extend(w, h.data()), 0);
    for (int earlier = 0; earlier < k; ++earlier) EXPECT_NEAR(space.dot(vectors[earlier], w), 0, tolerance);
    EXPECT_NEAR(space.norm(w), 1, 1e-9);
  }
}

TEST(GramSchmidt, StaysOrthonormalUnderHeavyCancellation) {
  for (const double novelty : {1e-2, 1e-9}) {
    expectOrthonormal<double>(novelty, 1e-12);
    expectOrthonormal<float>(novelty, 1e-7);
  }
}

}  // namespace
}  // namespace iSchur::Details
