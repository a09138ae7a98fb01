// The members of Solver that solve, and say where the residual lies.
#include <cmath>

#include "kernels/Product.hpp"
#include "solver/Solver.hpp"

namespace iSchur::Details {
namespace {

const std::string solveName = "iSchur::solve";

constexpr int worstRowsExplained = 5;

}  // namespace

/// M as one solve sees it.
class Solver::Steering final : public Steerable {
 public:
  Steering(Solver& owner, const TrueSystem& truth) : owner_(owner), M_(*owner.M_), truth_(truth) {}

  Traits traits() const override {
    return {
        M_.varies(),           M_.shortfall(),
        M_.isPlainReservoir(), M_.isReservoir() && M_.arrangement()->isTransposed() != truth_.isTransposed,
        M_.canStrengthen(),    M_.isStrengthened()};
  }

  void apply(In r, Out z) override { owner_.applyInSolve(r, z, truth_.isTransposed); }

  // What the sample of the values misses, the true residual finds.
  LinearMap roughProduct() override {
    return truth_.isTransposed || truth_.product || owner_.hasNewerValues() ? nullptr : M_.roughProduct();
  }

  std::shared_ptr<const Fields> fields() override { return owner_.fieldsOf(truth_.isTransposed); }

  void noteSolve(int iterations, double digits, bool hasLostToFloats) override {
    M_.noteSolve(iterations, digits, hasLostToFloats);
  }

  void strengthen(double gain) override {
    const Kernels::Pool::Hold hold(Kernels::pool());
    try {
      if (owner_.hasNewerValues()) return owner_.update(nullptr);
      M_.strengthen(gain);
      owner_.writeReport();
    } catch (...) {
      owner_.forgetValues();
      throw;
    }
  }

 private:
  Solver& owner_;
  Automatic& M_;
  const TrueSystem& truth_;
};

std::shared_ptr<const Fields> Solver::fieldsOf(bool transposed) {
  std::shared_ptr<Fields>& fields = fields_[transposed ? 1 : 0];
  if (fields) return fields;
  const DistributedMatrix& A = *cells_->matrix();
  const Arrangement& cells = *M_->arrangement();
  fields = std::make_shared<Fields>(A.comm(), cells.placesInCells(A.numRows(), transposed),
                                    cells.matrix()->blockSize());
  if (!areFieldsPlaces_) fields->refine(A, transposed);
  return fields;
}

Equations Solver::equationsOf(bool transposed) {
  const DistributedMatrix& A = *cells_->matrix();
  const Arrangement& cells = *M_->arrangement();
  const int b = cells.matrix()->blockSize();
  std::vector<std::string> names = data_.fieldNames;
  const bool areStated = !names.empty(), arePlaces = !areStated && b > 1;
  std::shared_ptr<Fields>& own = equations_[transposed ? 1 : 0];
  if (!own && areStated)
    own = std::make_shared<Fields>(A.comm(), *data_.rowKinds, static_cast<int>(names.size()));
  if (!own && arePlaces && (!areFieldsPlaces_ || cells.isRegrouped()))
    own = std::make_shared<Fields>(A.comm(), cells.placesInCells(A.numRows(), !transposed), b);
  const std::shared_ptr<const Fields> groups = own ? own : fieldsOf(transposed);
  if (!areStated && origin_.equations) names = origin_.equations();
  const std::size_t count = groups->members().size();
  if (names.size() != count) {
    names.clear();
    for (std::size_t k = 0; k < count; ++k)
      names.push_back(count == 1 ? "all rows" : (arePlaces ? "equation " : "field ") + std::to_string(k));
  }
  std::vector<int> places = origin_.places ? origin_.places() : std::vector<int>();
  const bool hasPlaces = origin_.places && A.comm().any(!places.empty());
  return {A.comm(), groups,           std::move(names),  A.numRows(),
          run_,     cells_->userId(), std::move(places), hasPlaces};
}

SolveResult Solver::iterate(const double* b, double* x, const SolveOptions& options,
                            const TrueSystem& truth) {
  const DistributedMatrix& A = *cells_->matrix();
  SolveOptions goal = options;
  if (M_->options().combine == Combine::Deflated && !std::exchange(goal.useInitialGuess, true))
    M_->startingGuess(b, x, truth.isTransposed);
  Steering steering(*this, truth);
  std::optional<Equations> equations;  // one grouping for the whole solve, whatever becomes of M
  if (options.explains) equations = equationsOf(truth.isTransposed);
  std::vector<std::vector<double>> history;
  const auto atIterate = [&](int iterations, const double* r) {
    history.resize(iterations + 1, equations->normsOf(r));
  };
  const auto atEnd = [&](SolveResult& result, const std::function<const double*()>& residual) {
    if (truth.isJudgedByHost && result.converged && !truth.isShown && !options.explains &&
        !isWorthSaving(result))
      return;
    if (!equations) equations = equationsOf(truth.isTransposed);
    if (options.explains) history.resize(result.history.size(), history.back());
    result.equations = equations->describe(residual(), b, options.explains ? worstRowsExplained : 1, history);
  };
  SolveResult result;
  onDevice(A.comm(), [&] {
    result = solve_.run({A, truth, steering, device_, atIterate, atEnd}, b, x, goal);
  });
  return result;
}

BalancedSolve& Solver::balanced() {
  const DistributedMatrix& A = *cells_->matrix();
  if (!balanced_) balanced_.emplace(A.comm(), A.numRows() / run_, run_);
  return *balanced_;
}

SolveResult Solver::solve(const double* b, double* x, const SolveOptions& options, const TrueSystem& truth) {
  requireComputed("solve()");
  if (truth.isTransposed) requireTranspose();
  const Phase phase(solveName);
  const DistributedMatrix& A = *cells_->matrix();
  if (!truth.isJudgedByHost) cells_->doubtValues();
  SolveResult result;
  A.comm().guard([&] {
    const std::vector<double> start(
        x, x + (options.useInitialGuess && !saving_.folder.empty() ? A.numRows() : 0));
    const auto plain = [this](auto&&... arguments) { return iterate(arguments...); };
    result = truth.balance > 0 ? balanced().run(b, x, options, truth, plain) : plain(b, x, options, truth);
    if (truth.mayBeSaved && isWorthSaving(result, truth.isJudgedByHost))
      save(b, start.data(), options, truth, result);
  });
  return result;
}

SolveResult Solver::noteSolve(const double* b, const double* x, SolveOptions options, const TrueSystem& truth,
                              SolveResult result) {
  if (!isInitialized()) return result;
  const DistributedMatrix& A = *cells_->matrix();
  if (x != nullptr) {
    std::vector<double> r(A.numRows());
    multiply(x, r.data(), truth.isTransposed);
    Kernels::update(r.size(), 1, b, -1, r.data());
    result.equations = equationsOf(truth.isTransposed).describe(r.data(), b, 1, {});
    for (const EquationResidual& equation : result.equations)
      result.residual = std::hypot(result.residual, equation.residual);
  }
  options.useInitialGuess = false;
  if (isWorthSaving(result)) save(b, nullptr, options, truth, result);
  return result;
}

}  // namespace iSchur::Details
