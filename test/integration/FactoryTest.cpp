// Includes nothing of iSchur, and links only iSchur::ifpack2_factory.
#include <gmock/gmock.h>

#include <Ifpack2_Factory.hpp>

#include "Support.hpp"

namespace {

using testing::HasSubstr;
using Teuchos::ParameterList;

Teuchos::RCP<Ifpack2::Preconditioner<double>> computed(const std::string& name,
                                                       const Teuchos::RCP<const Matrix>& A,
                                                       const ParameterList& list = {}) {
  auto M = Ifpack2::Factory::create(name, A);
  M->setParameters(list);
  M->initialize();
  M->compute();
  return M;
}

TEST(Factory, KnowsTheNameInAnyCase) {
  const auto A = diffusion(60);
  const int riluk = iterations(A, computed("RILUK", A));
  for (const char* name : {"iSchur", "ISCHUR", "ischur"}) {
    EXPECT_TRUE(Ifpack2::Factory::isSupported<RowMatrix>(name));
    const auto M = computed(name, A);
    EXPECT_THAT(M->description(), HasSubstr("iSchur"));
    EXPECT_LT(iterations(A, M), riluk / 2);
  }
}

TEST(Factory, HonoursTheOverlapArgument) {
  const Teuchos::RCP<const Matrix> A = diffusion(40);
  const auto count = [&](int overlap) {
    const auto M = Ifpack2::Factory::create("iSchur", A, overlap);
    M->setParameters(ParameterList()
                         .set("ischur: method", "Schwarz")
                         .set("ischur: local solver", "exact")
                         .set("ischur: subdomains", 4)
                         .set("ischur: coarse", "none"));
    M->compute();
    return iterations(A, M);
  };
  EXPECT_LT(count(4), count(1));
}

TEST(Factory, LeavesOtherNamesAlone) {
  const Teuchos::RCP<const Matrix> A = diffusion(10);
  const std::map<std::string, std::string> classes{{"RILUK", "RILUK"},
                                                   {"ilut", "ILUT"},
                                                   {"RELAXATION", "Relaxation"},
                                                   {"CHEBYSHEV", "Chebyshev"},
                                                   {"Schwarz", "AdditiveSchwarz"}};
  for (const auto& [name, type] : classes) {
    EXPECT_TRUE(Ifpack2::Factory::isSupported<RowMatrix>(name));
    EXPECT_THAT(computed(name, A)->description(), HasSubstr("Ifpack2::" + type));
  }
  EXPECT_THAT(Ifpack2::Factory::create("SCHWARZ", A, 2)->description(), HasSubstr("Overlap level: 2"));
  EXPECT_FALSE(Ifpack2::Factory::isSupported<RowMatrix>("iSchurr"));
  EXPECT_THAT([&] { Ifpack2::Factory::create("iSchurr", A); },
              testing::ThrowsMessage<std::invalid_argument>(HasSubstr("Invalid preconditioner type")));
}

TEST(Factory, IsTheInnerSolverOfAdditiveSchwarz) {
  const auto A = diffusion(40);
  const auto count = [&](const std::string& inner, const ParameterList& innerList) {
    ParameterList list;
    list.set("subdomain solver name", inner).set("schwarz: overlap level", 1);
    list.set("subdomain solver parameters", innerList);
    return iterations(A, computed("SCHWARZ", A, list));
  };
  // On one subdomain without a coarse space both are ILU(2).
  const int ours = count("iSchur", ParameterList()
                                       .set("ischur: interior level", 2)
                                       .set("ischur: coarse", "none")
                                       .set("ischur: subdomains", 1));
  EXPECT_NEAR(ours, count("RILUK", ParameterList().set("fact: iluk level-of-fill", 2)), 1);
  EXPECT_LT(count("iSchur", ParameterList()), ours);
}

TEST(Factory, IsASmootherOfMueLu) {
  const auto A = diffusion(60);
  const auto count = [&](const std::string& type, const ParameterList& list) {
    return iterations(
        A, makeMueLu(A, ParameterList().set("smoother: type", type).set("smoother: params", list)));
  };
  EXPECT_LT(count("iSchur", ParameterList().set("ischur: coarse", "none")),
            count("RELAXATION", ParameterList().set("relaxation: type", "Symmetric Gauss-Seidel")));
  EXPECT_THAT([&] { count("iSchur", ParameterList().set("ischur: corse", "none")); },
              testing::ThrowsMessage<std::exception>(HasSubstr("ischur: coarse")));
}

}  // namespace
