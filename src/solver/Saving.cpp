// The members of Solver that decide which solves are saved.
#include "kernels/Product.hpp"
#include "saving/SavedSolve.hpp"
#include "solver/Solver.hpp"

namespace iSchur::Details {

// A door's weights may change from one call to the next, so those that M has are kept.
void Solver::startSaving(const Options& options) {
  saving_ = {options.saveFolder, options.saveFolder.empty() ? 0 : options.saveIterations, options.saveCount};
  if (!saving_.folder.empty() && data_.weights)
    data_.weights = [this, find = data_.weights] { return saving_.weights.emplace(find()); };
}

bool Solver::isWorthSaving(const SolveResult& result, bool mayEndAtRounding) const {
  const bool hasFailed = !result.converged && !(mayEndAtRounding && result.isAtRounding);
  return !saving_.folder.empty() && !saving_.isDone &&
         (hasFailed || (saving_.iterations > 0 && result.iterations > saving_.iterations));
}

void Solver::save(const double* b, const double* start, const SolveOptions& options, const TrueSystem& truth,
                  SolveResult& result) const {
  saving_.isDone = true;
  UserData data = data_;
  if (saving_.weights) data.weights = [this] { return *saving_.weights; };
  const SavedSolve solve{*cells_, run_,  given_,  data,  origin_, report_ ? &*report_ : nullptr,
                         b,       start, options, truth, result};
  const std::string news = solve.writeInto(saving_.folder, saving_.count);
  origin_.tell ? origin_.tell(news) : void(result.note += (result.note.empty() ? "" : " ") + news);
}

// Another Krylov solver first applies M to its starting residual, or to a multiple of it.
void Solver::countApply(In r, bool transposed) const {
  if (saving_.isDone) return;
  if (saving_.applies++ == 0) {
    saving_.firstResidual.resize(cells_->matrix()->numRows());
    Kernels::copy(saving_.firstResidual.size(), r, Out(saving_.firstResidual.data()));
  }
  if (saving_.applies <= saving_.iterations) return;
  SolveResult result;
  result.iterations = saving_.applies;
  result.reason =
      "another Krylov solver has applied the preconditioner this often; its tolerance is not known";
  TrueSystem truth;
  truth.isTransposed = transposed;
  save(saving_.firstResidual.data(), nullptr, {}, truth, result);
  if (!result.note.empty()) report_->notes.push_back(result.note);
}

}  // namespace iSchur::Details
