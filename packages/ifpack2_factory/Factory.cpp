// Ifpack2::Factory has a closed list of names, but its worker, Ifpack2::Details::Factory, is a template,
// whose instances are weak symbols. The specializations here take their place when this file is linked into a
// program, for calls from inside Trilinos too.

#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_Details_LinearSolverFactory.hpp>
#include <Ifpack2_Details_OneLevelFactory.hpp>
#include <Ifpack2_Factory.hpp>
#include <Ifpack2_Utilities.hpp>
#include <cstdio>

#include "iSchur_Preconditioner.hpp"
#include "tpetra/Compatibility.hpp"

// Ifpack2's own worker once more, under another name. All other names go to it, so they behave exactly as in
// the Trilinos at hand.
#undef IFPACK2_DETAILS_FACTORY_DECL_HPP
#undef IFPACK2_DETAILS_FACTORY_DEF_HPP
#define Factory FactoryWithoutISchur
#include <Ifpack2_Details_Factory_decl.hpp>
#include <Ifpack2_Details_Factory_def.hpp>
#undef Factory

namespace {

bool isOurs(const std::string& name) { return Ifpack2::Details::canonicalize(name) == "ISCHUR"; }

template <class Matrix>
Teuchos::RCP<iSchur::Preconditioner<Matrix>> make(const Teuchos::RCP<const Matrix>& A, int overlap = 0) {
  auto M = Teuchos::rcp(new iSchur::Preconditioner<Matrix>(A));
  if (overlap != 0) M->setParameters(Teuchos::ParameterList().set("ischur: overlap", overlap));
  return M;
}

/// Asks for the name from inside Ifpack2's library, as AdditiveSchwarz does.
template <class LocalOrdinal, class GlobalOrdinal, class Node>
bool ifpack2KnowsUs() {
  try {
    Ifpack2::Details::LinearSolverFactory<double, LocalOrdinal, GlobalOrdinal, Node>().getLinearSolver(
        "iSchur");
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define ISCHUR_SPECIALIZE(LO, GO, NODE)                                                         \
  template <>                                                                                   \
  auto Factory<double, LO, GO, NODE>::create(const std::string& name,                           \
                                             const Teuchos::RCP<const row_matrix_type>& A)      \
      ->Teuchos::RCP<prec_type> {                                                               \
    if (isOurs(name)) return make(A);                                                           \
    return FactoryWithoutISchur<double, LO, GO, NODE>().create(name, A);                        \
  }                                                                                             \
  template <>                                                                                   \
  auto Factory<double, LO, GO, NODE>::create(                                                   \
      const std::string& name, const Teuchos::RCP<const row_matrix_type>& A, const int overlap) \
      ->Teuchos::RCP<prec_type> {                                                               \
    if (isOurs(name)) return make(A, overlap);                                                  \
    return FactoryWithoutISchur<double, LO, GO, NODE>().create(name, A, overlap);               \
  }                                                                                             \
  template <>                                                                                   \
  bool Factory<double, LO, GO, NODE>::isSupported(const std::string& name) {                    \
    return isOurs(name) || FactoryWithoutISchur<double, LO, GO, NODE>().isSupported(name);      \
  }
// NOLINTEND(bugprone-macro-parentheses)

namespace Ifpack2::Details {
ISCHUR_FOR_TPETRA_TYPES(ISCHUR_SPECIALIZE)
}

namespace {

bool checkLinkage() {
  bool known = true;
#define ISCHUR_ASK(LO, GO, NODE) known = known && ifpack2KnowsUs<LO, GO, NODE>();
  ISCHUR_FOR_TPETRA_TYPES(ISCHUR_ASK)
  if (!known) {
    std::fputs(
        "iSchur::ifpack2_factory: Ifpack2 is bound to its own factory, so AdditiveSchwarz, MueLu and "
        "Stratimikos "
        "will not know \"iSchur\". Link iSchur::ifpack2_factory into the executable itself, and not into a "
        "plug-in; it cannot work with a Trilinos linked with -Bsymbolic.\n",
        stderr);
  }
  return known;
}

[[maybe_unused]] const bool linkageChecked = checkLinkage();

}  // namespace
