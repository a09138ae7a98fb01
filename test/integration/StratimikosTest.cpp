#include <gmock/gmock.h>

#include <Teko_StratimikosFactory.hpp>
#include <Teuchos_XMLParameterListHelpers.hpp>
#include <Teuchos_YamlParameterListHelpers.hpp>
#include <Thyra_BelosLinearOpWithSolve.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_DefaultZeroLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_PreconditionerFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <iSchur_Preconditioner.hpp>
#include <iSchur_Stratimikos.hpp>

#include "Support.hpp"

namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using Teuchos::ParameterList;
using Teuchos::RCP;
using ThyraOperator = RCP<const Thyra::LinearOpBase<double>>;

ThyraOperator wrap(const RCP<const Operator>& A) { return Thyra::createConstLinearOp(A); }

const iSchur::Preconditioner<RowMatrix>& unwrap(const Thyra::PreconditionerBase<double>& preconditioner) {
  using Extraction = Thyra::TpetraOperatorVectorExtraction<double>;
  return dynamic_cast<const iSchur::Preconditioner<RowMatrix>&>(
      *Extraction::getConstTpetraOperator(preconditioner.getUnspecifiedPrecOp()));
}

/// The files allow 40 iterations, which is too few without a preconditioner.
void expectSolves(const Thyra::LinearOpWithSolveBase<double>& solver, const ThyraOperator& A) {
  const auto x = Thyra::createMember(A->domain()), b = Thyra::createMember(A->range());
  x->assign(0);
  b->assign(1);
  const double norm = b->norm_2();
  EXPECT_EQ(solver.solve(Thyra::NOTRANS, *b, x.ptr()).solveStatus, Thyra::SOLVE_STATUS_CONVERGED);
  A->apply(Thyra::NOTRANS, *x, b.ptr(), -1, 1);
  EXPECT_LT(b->norm_2(), 2e-8 * norm);
}

class ByName : public testing::Test {
 protected:
  ByName() { iSchur::enable(builder); }

  ParameterList& ours() { return list->sublist("Preconditioner Types").sublist("iSchur"); }

  RCP<Thyra::PreconditionerFactoryBase<double>> factory() {
    builder.setParameterList(list);
    return builder.createPreconditioningStrategy("");
  }

  Stratimikos::DefaultLinearSolverBuilder builder;
  RCP<ParameterList> list = Teuchos::getParametersFromXmlFile("stratimikos.xml");
  RCP<Matrix> A = diffusion(60);
};

TEST_F(ByName, SolvesFromXmlAndYaml) {
  iSchur::enable(builder);  // again, which does no harm
  for (const auto& file : {list, Teuchos::getParametersFromYamlFile("stratimikos.yaml")}) {
    list = file;
    EXPECT_EQ(unwrap(*Thyra::prec(*factory(), wrap(A))).getReport().subdomains, 4);
    expectSolves(*Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), wrap(A)), wrap(A));
  }
}

TEST_F(ByName, RefusesBadParametersBeforeAnyMatrix) {
  const auto refused = [&](const std::string& key, auto value, const std::string& message) {
    ours() = ParameterList().set(key, value);
    EXPECT_THAT([&] { factory(); }, ThrowsMessage<std::exception>(HasSubstr(message)));
  };
  refused("ischur: blok size", 3, "ischur: block size");
  refused("ischur: coarse", "fine", "multilevel");
  refused("ischur: block size", -3, "ischur: block size");
  refused("block size", 3, "start with \"ischur: \"");
}

TEST_F(ByName, LeavesAPresetInForce) {
  ours().set("ischur: preset", "paper").sublist("VerboseObject").set("Verbosity Level", "none");
  EXPECT_EQ(unwrap(*Thyra::prec(*factory(), wrap(A))).getReport().coarse, "unity");
}

TEST_F(ByName, RefusesAnOperatorThatIsNoMatrix) {
  EXPECT_THAT([&] { Thyra::prec(*factory(), Thyra::scale(2.0, wrap(A))); },
              ThrowsMessage<iSchur::Error>(HasSubstr("Tpetra::RowMatrix")));
}

TEST_F(ByName, KeepsTheSymbolicWorkForASecondSolve) {
  builder.setParameterList(list);
  const auto solvers = builder.createLinearSolveStrategy("");
  const auto solver = Thyra::linearOpWithSolve(*solvers, wrap(A));
  expectSolves(*solver, wrap(A));

  Thyra::uninitializeOp<double>(*solvers, solver.ptr());
  A->resumeFill();
  A->scale(-7);
  A->fillComplete();
  Thyra::initializeOp<double>(*solvers, wrap(A), solver.ptr());
  expectSolves(*solver, wrap(A));

  const auto other = wrap(diffusion(60, 5));
  Thyra::initializeOp<double>(*solvers, other, solver.ptr());
  expectSolves(*solver, other);

  const auto kept = dynamic_cast<Thyra::BelosLinearOpWithSolve<double>&>(*solver).extract_prec();
  EXPECT_EQ(unwrap(*kept).getNumInitialize(), 1);
  EXPECT_EQ(unwrap(*kept).getNumCompute(), 3);
}

TEST_F(ByName, FollowsANewPatternAndNewParameters) {
  ours().set("ischur: coarse", "none");
  const auto preconditioners = factory();
  const auto M = Thyra::prec(*preconditioners, wrap(A));
  preconditioners->uninitializePrec(M.get());
  EXPECT_TRUE(M->getUnspecifiedPrecOp().is_null());
  Thyra::initializePrec(*preconditioners, wrap(diffusion(50)), M.ptr());
  EXPECT_EQ(unwrap(*M).getReport().rows, 2500);
  EXPECT_EQ(unwrap(*M).getNumCompute(), 2);

  ours().remove("ischur: coarse");
  Thyra::initializePrec(*preconditioners, wrap(A), M.ptr());
  EXPECT_EQ(unwrap(*M).getReport().coarse, "multilevel");
}

/// [A B; -B^T 0] or with A's multiple for the zero, where the second field is a constraint on the first.
ThyraOperator saddle(const ThyraOperator& A, const RCP<Matrix>& B, double own) {
  const ThyraOperator last = own == 0 ? Thyra::zero(A->range(), A->domain()) : Thyra::scale(own, A);
  return Thyra::block2x2(A, wrap(B), Thyra::scale(-1.0, Thyra::adjoint(wrap(B))), last);
}

TEST_F(ByName, TakesABlockedOperator) {
  ours() = ParameterList();
  ours().sublist("ischur: field 1").set("ischur: method", "PBILUM");
  const auto constant = Teuchos::rcp(new Vectors(A->getRowMap(), 1));
  constant->putScalar(1);
  ours().sublist("ischur: field 0").set("ischur: near null space", constant);
  builder.setParameterList(list);
  const auto solvers = builder.createLinearSolveStrategy("");
  const auto solver = solvers->createOp();
  const auto coupling = diffusion(60, 1000);
  coupling->resumeFill();
  coupling->scale(1e-5);
  coupling->fillComplete();
  // Belos keeps vectors of the first operator's spaces, which they do not own.
  for (const ThyraOperator& blocked : {saddle(wrap(A), coupling, 1), saddle(wrap(A), coupling, 3)}) {
    Thyra::initializeOp<double>(*solvers, blocked, solver.ptr());
    expectSolves(*solver, blocked);
  }
}

TEST_F(ByName, InvertsNestedAndZeroBlocksAndTheirTranspose) {
  ours() = ParameterList()
               .set("ischur: method", "iSchur")
               .set("ischur: coarse", "multilevel")
               .set("ischur: coarse size", 500);
  const ThyraOperator inner = saddle(wrap(diffusion(10)), diffusion(10, 2), 0);
  const ThyraOperator none = Thyra::zero(inner->range(), inner->domain());
  const ThyraOperator nested = Thyra::block2x2(inner, Thyra::scale(0.5, inner), none, Thyra::adjoint(inner));
  const auto M = Thyra::prec(*factory(), nested)->getUnspecifiedPrecOp();  // which is exact
  for (const auto mode : {Thyra::NOTRANS, Thyra::TRANS}) {
    const auto x = Thyra::createMembers(nested->domain(), 2), b = Thyra::createMembers(nested->range(), 2);
    Thyra::randomize(-1.0, 1.0, x.ptr());
    nested->apply(mode, *x, b.ptr(), 1, 0);
    M->apply(mode, *b, x.ptr(), -2, 2);
    EXPECT_LT(Thyra::norm_1(*x), 1e-6);
  }
}

TEST_F(ByName, InvertsTheBlocksOfTeko) {
  Teko::addTekoToStratimikosBuilder(builder);
  list->set("Preconditioner Type", "Teko");
  ParameterList& teko = list->sublist("Preconditioner Types").sublist("Teko").set("Inverse Type", "Outer");
  ParameterList& library = teko.sublist("Inverse Factory Library");
  library.sublist("Outer").set("Type", "Block Gauss-Seidel").set("Inverse Type", "Inner");
  library.sublist("Inner").set("Type", "iSchur").set("ischur: subdomains", 4);
  builder.setParameterList(list);

  const auto coupling = diffusion(60);
  coupling->resumeFill();
  coupling->scale(0.1);
  coupling->fillComplete();
  const ThyraOperator blocked =
      Thyra::block2x2(wrap(A), wrap(coupling), wrap(coupling), wrap(diffusion(60, 0.2)));
  const auto solvers = builder.createLinearSolveStrategy("");
  const auto solver = Thyra::linearOpWithSolve(*solvers, blocked);
  expectSolves(*solver, blocked);
  Thyra::initializeOp<double>(*solvers, blocked, solver.ptr());
  expectSolves(*solver, blocked);
}

}  // namespace
