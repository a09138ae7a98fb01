// What Belos's iterations ask of a vector, a problem and an orthogonalization. None of it touches Teuchos's
// global timers or streams, so separate solvers may run on separate threads.
#pragma once

#include <BelosLinearProblem.hpp>
#include <BelosMatOrthoManager.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>

#include "kernels/Vectors.hpp"
#include "krylov/Columns.hpp"
#include "krylov/GramSchmidt.hpp"
#include "krylov/Krylov.hpp"

// Newer versions of Belos take the type of their small matrices as a last template argument, whose default
// may be a Kokkos view. This names ours.
#if __has_include(<BelosDenseMatTraits.hpp>)
#include <BelosTeuchosDenseAdapter.hpp>
#define ISCHUR_BELOS_VECTOR double, iSchur::Details::Columns, iSchur::Details::SmallMatrix
#define ISCHUR_BELOS_TYPES double, Columns, LinearMap, SmallMatrix
#else
#define ISCHUR_BELOS_VECTOR double, iSchur::Details::Columns
#define ISCHUR_BELOS_TYPES double, Columns, LinearMap
#endif

namespace iSchur::Details {

using SmallMatrix = Teuchos::SerialDenseMatrix<int, double>;

/// For the parts of Belos's interfaces that only its block methods call.
[[noreturn]] inline void refuseBlockOperation() {
  throw std::logic_error("iSchur: Belos asked for a block operation on a single right-hand side.");
}

}  // namespace iSchur::Details

namespace Belos {

template <>
class MultiVecTraits<ISCHUR_BELOS_VECTOR> {
  using Columns = iSchur::Details::Columns;
  using Handle = Teuchos::RCP<Columns>;
  using Terms = std::vector<iSchur::Details::VectorSpace::Term>;

 public:
  static Handle Clone(const Columns& x, int count) { return Teuchos::rcp(new Columns(x.space(), count)); }

  static Handle CloneCopy(const Columns& x) {
    Handle copy = Clone(x, x.count());
    Assign(x, *copy);
    return copy;
  }

  static Handle CloneViewNonConst(const Columns& x, const std::vector<int>& index) {
    for (std::size_t i = 1; i < index.size(); ++i)
      if (index[i] != index[i - 1] + 1) iSchur::Details::refuseBlockOperation();
    return Teuchos::rcp(new Columns(x.view(index.at(0), static_cast<int>(index.size()))));
  }

  static Teuchos::RCP<const Columns> CloneView(const Columns& x, const std::vector<int>& index) {
    return CloneViewNonConst(x, index);
  }

  static std::ptrdiff_t GetGlobalLength(const Columns& x) { return x.space().globalRows(); }
  static int GetNumberVecs(const Columns& x) { return x.count(); }

  static void MvTimesMatAddMv(double alpha, const Columns& x, const iSchur::Details::SmallMatrix& factors,
                              double beta, Columns& y) {
    for (int j = 0; j < y.count(); ++j) {
      Terms terms;
      if (beta != 0) terms.push_back({beta, y[j]});
      for (int i = 0; i < x.count(); ++i) terms.push_back({alpha * factors(i, j), x[i]});
      y.space().combine(terms, y[j]);
    }
  }

  static void MvAddMv(double alpha, const Columns& x, double beta, const Columns& y, Columns& sum) {
    for (int j = 0; j < sum.count(); ++j) {
      Terms terms{{alpha, x[j]}};
      if (beta != 0) terms.push_back({beta, y[j]});
      sum.space().combine(terms, sum[j]);
    }
  }

  static void MvTransMv(double alpha, const Columns& x, const Columns& y,
                        iSchur::Details::SmallMatrix& products) {
    for (int j = 0; j < y.count(); ++j)
      for (int i = 0; i < x.count(); ++i) products(i, j) = alpha * x.space().dot(x[i], y[j]);
  }

  static void MvDot(const Columns& x, const Columns& y, std::vector<double>& products) {
    for (int j = 0; j < x.count(); ++j) products[j] = x.space().dot(x[j], y[j]);
  }

  static void MvNorm(const Columns& x, std::vector<double>& norms, NormType type = TwoNorm) {
    if (type != TwoNorm) iSchur::Details::refuseBlockOperation();
    for (int j = 0; j < x.count(); ++j) norms[j] = x.space().norm(x[j]);
  }

  static void Assign(const Columns& from, Columns& to) { MvAddMv(1, from, 0, from, to); }

  static void MvInit(Columns& x, double value = 0) {
    for (int j = 0; j < x.count(); ++j) iSchur::Kernels::fill(x.space().localRows(), value, x[j]);
  }

  static void SetBlock(const Columns&, const std::vector<int>&, Columns&) {
    iSchur::Details::refuseBlockOperation();
  }
  static void MvRandom(Columns&) { iSchur::Details::refuseBlockOperation(); }
};

template <>
class OperatorTraits<double, iSchur::Details::Columns, iSchur::Details::LinearMap> {
 public:
  static void Apply(const iSchur::Details::LinearMap& map, const iSchur::Details::Columns& x,
                    iSchur::Details::Columns& y) {
    for (int j = 0; j < x.count(); ++j) map(x[j], y[j]);
  }
};

}  // namespace Belos

namespace iSchur::Details {

/// A right-preconditioned problem for the correction that one cycle makes. It never forms a residual.
class CorrectionProblem final : public Belos::LinearProblem<ISCHUR_BELOS_TYPES> {
  using Operators = Belos::OperatorTraits<double, Columns, LinearMap>;

 public:
  CorrectionProblem(const KrylovSystem& system, VectorSpace& space) {
    A_ = Teuchos::rcpFromRef(system.matrix);
    RP_ = Teuchos::rcpFromRef(system.preconditioner);
    curX_ = X_ = Teuchos::rcp(new Columns(space, 1));
    curB_ = B_ = X_;  // read only for its shape
    isSet_ = true;
  }

  void applyOp(const Columns& x, Columns& y) const override { Operators::Apply(*A_, x, y); }
  void applyRightPrec(const Columns& x, Columns& y) const override { Operators::Apply(*RP_, x, y); }
};

/// GramSchmidt, as the Arnoldi step of Belos's GMRES.
template <class T>
class ArnoldiStep final : public Belos::MatOrthoManager<ISCHUR_BELOS_TYPES> {
  using Handle = Teuchos::RCP<Columns>;
  using Small = Teuchos::RCP<SmallMatrix>;
  using Bases = Teuchos::ArrayView<Teuchos::RCP<const Columns>>;
  using Base = Belos::MatOrthoManager<ISCHUR_BELOS_TYPES>;

 public:
  explicit ArnoldiStep(GramSchmidt<T>& basis) : basis_(basis) {}

  using Base::normalize;
  using Base::orthogError;
  using Base::orthonormError;
  using Base::project;
  void project(Columns&, Handle, Teuchos::Array<Small>, Bases) const override { refuseBlockOperation(); }
  int normalize(Columns&, Handle, Small) const override { refuseBlockOperation(); }
  double orthonormError(const Columns&, Teuchos::RCP<const Columns>) const override {
    refuseBlockOperation();
  }
  double orthogError(const Columns&, Teuchos::RCP<const Columns>, const Columns&) const override {
    refuseBlockOperation();
  }
  void setLabel(const std::string& label) override { label_ = label; }
  const std::string& getLabel() const override { return label_; }
  void setParameterList(const Teuchos::RCP<Teuchos::ParameterList>& list) override { setMyParamList(list); }

 protected:
  // It always claims full rank, so that Belos does not throw: a breakdown shows in the residual estimate.
  int projectAndNormalizeWithMxImpl(Columns& w, Handle, Teuchos::Array<Small> h, Small beta,
                                    Bases) const override {
    (*beta)(0, 0) = basis_.extend(w[0], h[0]->values());
    return 1;
  }

 private:
  GramSchmidt<T>& basis_;
  std::string label_;
};

}  // namespace iSchur::Details
