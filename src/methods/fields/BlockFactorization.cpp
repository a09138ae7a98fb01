#include "methods/fields/BlockFactorization.hpp"

#include <cmath>
#include <numeric>

#include "kernels/Product.hpp"
#include "krylov/TrialSolve.hpp"
#include "methods/fields/Responses.hpp"
#include "methods/fields/SchurComplement.hpp"

namespace iSchur::Details {
namespace {

using Kind = FieldSplit::Kind;
using Role = FieldTask::Role;

/// A multiplier that is eliminated first becomes a spring, this many times as stiff as what it holds.
constexpr double springs = 10;

/// The inverse of a stiffness matrix is some times that of its diagonal, on all but the roughest loads.
constexpr double compliance = 3;

/// So many steps of Jacobi's iteration leave a fifth or less of a smooth residual of a mass matrix, and 85%
/// of one of a stiffness matrix.
constexpr int jacobiSteps = 3;
constexpr double stiffResidual = 0.6;

/// factor / value, and nothing for a zero.
std::vector<double> inverted(std::vector<double> values, double factor) {
  for (double& value : values) value = std::isfinite(factor / value) ? factor / value : 0;
  return values;
}

bool isStiff(const DistributedMatrix& K, const std::vector<double>& inverseDiagonal) {
  std::vector<double> r(K.numRows()), image(r.size());
  for (std::size_t i = 0; i < r.size(); ++i) r[i] = noise(K, i);
  const auto dot = [&](const std::vector<double>& x, const std::vector<double>& y) {
    return K.comm().sum(std::inner_product(x.begin(), x.end(), y.begin(), 0.0));
  };
  const double start = dot(r, r);
  for (int step = 0; step < jacobiSteps; ++step) {
    K.multiply(r.data(), image.data());
    Kernels::scale(r.size(), inverseDiagonal.data(), image.data(), image.data());
    const double along = dot(image, r), size = dot(image, image);
    Kernels::update(r.size(), size > 0 ? -along / size : 0, image.data(), 1, r.data());
  }
  return !(dot(r, r) <= stiffResidual * stiffResidual * start);
}

class BlockFactorization final : public Method {
 public:
  BlockFactorization(MatrixPtr A, const FieldSplit& split, std::function<MethodPtr(const FieldTask&)> make)
      : fields_(std::move(A), split.fieldOf),
        B_(fields_.coupling(0)),
        C_(split.kind != Kind::Any ? std::optional(fields_.coupling(1)) : std::nullopt),
        K_(fields_, 0, split.kind == Kind::Local ? Update::Diagonal : Update::None, C_ ? &*C_ : nullptr),
        kind_(split.kind),
        isPure_(split.isPure),
        reason_(split.reason),
        make_(std::move(make)),
        solved_("iSchur::fields::solved", split.fieldOf.size()) {}

  void compute() override {
    Device* const device = fields_.whole().device();
    fillCoupling(0, B_, device);
    const std::vector<double> diagonal = computeK(device);
    if (!solvers_[0]) plan(inverted(diagonal, 1));
    solvers_[0]->compute();
    if (!S_) return;
    if (X_) X_->compute(*solvers_[0]);
    S_->compute(X_ ? std::vector(diagonal.size(), 1.0)
                   : inverted(diagonal, update_ == Update::Diagonal ? compliance : 1),
                device);
    if (!solvers_[1]) solvers_[1] = make_({fields_, 1, S_->matrix(), roleOfS(), explainS()});
    solvers_[1]->compute();
  }

  void apply(In r, Out z) const override { run(r, z, false); }
  void applyTranspose(In r, Out z) const override { run(r, z, true); }

  bool hasTranspose() const override {
    return std::all_of(solvers_.begin(), solvers_.end(),
                       [](const MethodPtr& M) { return !M || M->hasTranspose(); });
  }
  bool varies() const override {
    return std::any_of(solvers_.begin(), solvers_.end(), [](const MethodPtr& M) { return M && M->varies(); });
  }

  void tally(Tally& tally) const override {
    tally.bytes += static_cast<Global>(fields_.bytes() + B_.bytes() + (C_ ? C_->bytes() : 0) + K_.bytes() +
                                       copies_[0].bytes() + copies_[1].bytes() + (X_ ? X_->bytes() : 0) +
                                       (S_ ? S_->bytes() : 0) + Kernels::bytesOf(solved_));
    tally.storedEntries += B_.pattern().numEntries() + (C_ ? C_->pattern().numEntries() : 0);
    // How well a mass matrix does depends on the elements and on the shape of the domain.
    tally.needsTrial = !isPure_ || update_ == Update::Magnitudes;
    for (const MethodPtr& M : solvers_)
      if (M) M->tally(tally);
  }

 private:
  void fillCoupling(int field, RectangularMatrix& block, Device* device) {
    copies_[field].run(device, fields_.whole(), block,
                       [&] { fields_.fillCoupling(field, block.overwrite()); });
  }

  /// Returns its diagonal. In a local field, springs take the place of the zeros there.
  std::vector<double> computeK(Device* device) {
    std::vector<double> diagonal = fields_.diagonal(0);
    if (C_) fillCoupling(1, *C_, device);
    const bool isLocal = kind_ == Kind::Local;
    K_.compute(isLocal ? inverted(fields_.diagonal(1), 1 / springs) : std::vector<double>(), device);
    if (!isLocal) return diagonal;
    K_.matrix()->local();
    const Kernels::BlockMatrix& K = K_.matrix()->overwrite();
    for (Index row = 0; row < K.numRows(); ++row) {
      double& updated = K.values[K.find(row, row)];
      diagonal[row] = updated = diagonal[row] != 0 ? diagonal[row] : updated;
    }
    return diagonal;
  }

  void plan(const std::vector<double>& inverseDiagonal) {
    const Distribution& second = fields_.rows(1);
    const bool isEasy = C_ || (second.globalSize() > 0 && !isStiff(*K_.matrix(), inverseDiagonal));
    update_ = isEasy ? Update::Product : areMultipliers(1) ? Update::Magnitudes : Update::Diagonal;
    if (kind_ == Kind::Wells) X_.emplace(*K_.matrix(), B_, second);
    if (second.globalSize() > 0) S_.emplace(fields_, 1, update_, X_ ? &X_->matrix() : &B_);
    solvers_[0] = make_({fields_, 0, K_.matrix(),
                         X_       ? Role::Wells
                         : isEasy ? Role::Easy
                                  : Role::Stiff,
                         reason_});
  }

  bool areMultipliers(int field) const {
    const std::vector<double> diagonal = fields_.diagonal(field);
    const Distribution& rows = fields_.rows(field);
    return 2 * rows.comm().sum(Global{std::count(diagonal.begin(), diagonal.end(), 0.0)}) > rows.globalSize();
  }

  Role roleOfS() const {
    if (kind_ != Kind::Any) return kind_ == Kind::Wells ? Role::Rock : Role::Stiff;
    return update_ == Update::Magnitudes ? Role::Easy : Role::Other;
  }

  std::string explainS() const {
    if (X_) return "Its matrix is the exact Schur complement, in which each well couples its perforations.";
    if (update_ == Update::Product)
      return "The first field's block K is much like its diagonal, so this one's matrix is D - C diag(K)^-1 "
             "B.";
    return std::string("The first field's block K is stiff, so this one's matrix is ") +
           (update_ == Update::Diagonal
                ? "D less a multiple of the diagonal of C diag(K)^-1 B, the fixed-stress split."
                : "like a mass matrix: the magnitudes of the terms of C diag(K)^-1 B.");
  }

  // The upper triangular factor does as well as both, unless a solve with K is so cheap that it can come
  // twice. Until the end, z holds the fields' residuals.
  void run(In r, Out z, bool transposed) const {
    const std::size_t size = fields_.members(0).size();
    const Out solved = solved_.beside(z), residuals[] = {z, z + size}, solutions[] = {solved, solved + size};
    const auto solve = [&](int field) {
      if (solvers_[field]) solvers_[field]->applyAs(residuals[field], solutions[field], transposed);
    };
    const auto pass = [&](int from, const RectangularMatrix& block) {
      transposed ? block.subtractTransposeProduct(solutions[from], residuals[1 - from])
                 : block.subtractProduct(solutions[from], residuals[1 - from]);
    };
    const RectangularMatrix *down = C_ ? &*C_ : nullptr, *up = &B_;
    if (transposed) std::swap(down, up);
    fields_.gather(r, z);
    if (down != nullptr) solve(0), pass(0, *down);
    solve(1);
    if (up != nullptr) pass(1, *up), solve(0);
    fields_.scatter(solved, z);
  }

  TwoFields fields_;
  RectangularMatrix B_;
  std::optional<RectangularMatrix> C_;  // only where a solve with K is cheap
  SchurComplement K_;
  const Kind kind_;
  std::optional<Responses> X_;
  std::optional<SchurComplement> S_;
  Update update_ = Update::None;
  bool isPure_;
  std::string reason_;
  std::function<MethodPtr(const FieldTask&)> make_;
  std::array<MethodPtr, 2> solvers_;
  std::array<ValueCopy, 2> copies_;  // into B and C
  Work solved_;
};

}  // namespace

MethodPtr makeBlockFactorization(MatrixPtr A, const FieldSplit& split,
                                 std::function<MethodPtr(const FieldTask&)> make) {
  return std::make_unique<BlockFactorization>(std::move(A), split, std::move(make));
}

}  // namespace iSchur::Details
