#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <algorithm>

#include "Blocked.hpp"
#include "iSchur_Parameters.hpp"
#include "iSchur_Preconditioner.hpp"
#include "iSchur_Stratimikos.hpp"
#include "tpetra/Compatibility.hpp"

namespace iSchur {
namespace {

using Teuchos::ParameterList;
using Teuchos::RCP;
using Source = Thyra::LinearOpSourceBase<double>;
using ThyraOperator = Thyra::LinearOpBase<double>;

constexpr const char* verboseObject = "VerboseObject";

/// What Thyra holds between solves. `kept` outlives uninitializePrec(), which Thyra's users call before they
/// change the values, and with it the symbolic work.
struct Holder : Thyra::DefaultPreconditioner<double> {
  RCP<Teuchos::Describable> kept;
  ParameterList parameters;
  RCP<const Source> source;
};

bool hasAllKeysOf(const ParameterList& list, const ParameterList& other) {
  return std::all_of(other.begin(), other.end(), [&](const auto& entry) {
    const std::string& key = entry.first;
    return other.isSublist(key) ? list.isSublist(key) && hasAllKeysOf(list.sublist(key), other.sublist(key))
                                : list.isParameter(key);
  });
}

/// The route for one of Tpetra's sets of types.
template <class LocalOrdinal, class GlobalOrdinal, class Node>
struct Route {
  using Matrix = Tpetra::RowMatrix<double, LocalOrdinal, GlobalOrdinal, Node>;
  using Blocked = Details::Blocked<LocalOrdinal, GlobalOrdinal, Node>;

  /// Null if `op` wraps anything else.
  static RCP<const Matrix> matrixOf(const ThyraOperator& op) {
    const auto* wrapper =
        dynamic_cast<const Thyra::TpetraLinearOp<double, LocalOrdinal, GlobalOrdinal, Node>*>(&op);
    if (wrapper == nullptr) return Teuchos::null;
    return Teuchos::rcp_dynamic_cast<const Matrix>(wrapper->getConstTpetraOperator());
  }

  static bool fits(const ThyraOperator& op) { return !matrixOf(op).is_null() || Blocked(op).fits(); }

  static RCP<const Preconditioner<Matrix>> compute(const ThyraOperator& op, ParameterList parameters,
                                                   Holder& holder) {
    RCP<const Matrix> A = matrixOf(op);
    const bool isBlocked = A.is_null();
    if (isBlocked) {
      Teuchos::Array<int> kinds;
      A = Blocked(op).merge(kinds);
      if (!parameters.isParameter("ischur: row kinds")) parameters.set("ischur: row kinds", kinds);
    }
    auto M = Teuchos::rcp_dynamic_cast<Preconditioner<Matrix>>(holder.kept);
    // setParameters() only adds, so a key that has gone calls for a new object.
    if (M.is_null() || !hasAllKeysOf(parameters, holder.parameters)) {
      M = Teuchos::rcp(new Preconditioner<Matrix>(A));
    } else {
      M->replaceMatrix(A);
    }
    M->setParameters(parameters);
    holder.kept = M;
    holder.parameters = parameters;
    M->compute();
    const RCP<Tpetra::Operator<double, LocalOrdinal, GlobalOrdinal, Node>> inverse = M;
    holder.initializeUnspecified(
        isBlocked ? Blocked::onProducts(inverse, op)
                  : RCP<ThyraOperator>(Thyra::createLinearOp(inverse, op.domain(), op.range())));
    return M;
  }
};

/// Calls `action` with the Route that fits `op`, if there is one.
template <class Action>
bool withRoute(const RCP<const ThyraOperator>& op, Action action) {
  const auto attempt = [&](auto route) {
    if (op.is_null() || !route.fits(*op)) return false;
    action(route);
    return true;
  };
#define ISCHUR_ATTEMPT(LO, GO, NODE) \
  if (attempt(Route<LO, GO, NODE>())) return true;
  ISCHUR_FOR_TPETRA_TYPES(ISCHUR_ATTEMPT)
#undef ISCHUR_ATTEMPT
  return false;
}

class Factory : public Thyra::PreconditionerFactoryBase<double>,
                public virtual Teuchos::ParameterListAcceptorDefaultBase {
 public:
  bool isCompatible(const Source& source) const override {
    return withRoute(source.getOp(), [](auto /*route*/) {});
  }

  RCP<Thyra::PreconditionerBase<double>> createPrec() const override { return Teuchos::rcp(new Holder); }

  void initializePrec(const RCP<const Source>& source, Thyra::PreconditionerBase<double>* preconditioner,
                      Thyra::ESupportSolveUse /*use*/) const override {
    Holder& holder = holderOf(preconditioner);
    const RCP<const ThyraOperator> op = source.is_null() ? Teuchos::null : source->getOp();
    holder.uninitialize();
    const bool first = holder.kept.is_null();
    const bool done = withRoute(op, [&](auto route) {
      const auto M = route.compute(*op, ownKeys(getMyParamList()), holder);
      if (getVerbLevel() == Teuchos::VERB_NONE || M->getDomainMap()->getComm()->getRank() != 0) return;
      // The Krylov solver is out of sight from here, so this cannot be checked.
      if (first && M->isVariable()) {
        *getOStream() << "iSchur: these settings hold an inner iteration. Belos needs \"Block GMRES\" with "
                         "\"Flexible Gmres\" = true for that.\n";
      }
      if (Teuchos::includesVerbLevel(getVerbLevel(), Teuchos::VERB_MEDIUM)) *getOStream() << M->getReport();
    });
    if (!done) {
      throw Error(
          "iSchur needs a Thyra::TpetraLinearOp that wraps a Tpetra::RowMatrix of doubles, or a blocked "
          "operator of Tpetra::CrsMatrix objects, but got " +
          (op.is_null() ? "no operator" : op->description()));
    }
    holder.source = source;
  }

  void uninitializePrec(Thyra::PreconditionerBase<double>* preconditioner, RCP<const Source>* source,
                        Thyra::ESupportSolveUse* use) const override {
    Holder& holder = holderOf(preconditioner);
    if (source != nullptr) *source = holder.source;
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
    holder.source = Teuchos::null;
    holder.uninitialize();
  }

  /// Unlike most of Stratimikos it writes no defaults into the list, where they would override a preset.
  void setParameterList(const RCP<ParameterList>& list) override {
    validateParameters(ownKeys(list));
    setMyParamList(list);
    if (!list.is_null() && list->isSublist(verboseObject))
      Teuchos::readVerboseObjectSublist(list.get(), this);
  }

  RCP<const ParameterList> getValidParameters() const override {
    const auto valid = Teuchos::rcp(new ParameterList(defaultParameters()));
    Teuchos::setupVerboseObjectSublist(valid.get());
    return valid;
  }

  std::string description() const override { return "iSchur preconditioner factory"; }

 private:
  static Holder& holderOf(Thyra::PreconditionerBase<double>* preconditioner) {
    auto* holder = dynamic_cast<Holder*>(preconditioner);
    if (holder == nullptr) throw Error("the Thyra preconditioner was not made by iSchur's createPrec()");
    return *holder;
  }

  /// The sublist is iSchur's alone, so a key of any other kind is a mistake.
  static ParameterList ownKeys(const RCP<const ParameterList>& list) {
    ParameterList own = list.is_null() ? ParameterList() : *list;
    own.remove(verboseObject, false);
    for (const auto& entry : own) {
      if (entry.first.rfind("ischur:", 0) != 0) {
        throw Error("\"" + entry.first + "\" in " + own.name() +
                    " is no key of iSchur; its keys start with \"ischur: \"");
      }
    }
    return own;
  }
};

}  // namespace

void enable(Stratimikos::DefaultLinearSolverBuilder& builder, const std::string& name) {
  if (builder.getValidParameters()->sublist("Preconditioner Types").isSublist(name)) return;
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>, Factory>(), name);
}

}  // namespace iSchur
