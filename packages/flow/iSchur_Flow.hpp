// iSchur in OPM Flow. Each of the first two functions goes around one of Flow's, adds the name "iSchur" to
// it, and leaves all other names to `flowsOwn`. See doc/flow.md.
#pragma once

#include "DuneSolvers.hpp"

namespace iSchur::Flow {

/// Around Opm::setupPropertyTree(), whose first, third and any fourth argument it takes. The solver for
/// geomechanics is left to Flow.
inline Opm::PropertyTree configure(const Opm::FlowLinearSolverParameters& flags, bool reductionFlag,
                                   const std::function<Opm::PropertyTree()>& flowsOwn,
                                   bool isForMechanics = false) {
  using namespace Details::Flow;
  if (isForMechanics) return flowsOwn();
  const std::string name = "iSchur";
  Opm::PropertyTree keys = isOurName(flags.linsolver_) ? Opm::PropertyTree() : flowsOwn();
  if (isOurName(flags.linsolver_)) {
    if (setsReduction(reductionFlag)) keys.put("tol", flags.linear_solver_reduction_);
    keys.put("maxiter", flags.linear_solver_maxiter_);
    keys.put("restart", flags.linear_solver_restart_);
    keys.put("verbosity", flags.linear_solver_verbosity_);
    keys.put("solver", name);
    keys.put("preconditioner.type", name);
  }
  const bool isOurs = isOurName(keys.get<std::string>("preconditioner.type", ""));
  // Flow has its wells and weights by the cells of the rank, and not by those of a subdomain.
  if (isOurs && isLocalSolver(flags)) keys.put("preconditioner.add_wells", std::string("false"));
  if (const char* given = std::getenv("ISCHUR_FLOW_KEYS");
      given != nullptr && isOurs && !isLocalSolver(flags)) {
    std::istringstream lines(given);
    for (std::string key, value; std::getline(lines, key, '=') && std::getline(lines, value);) {
      const bool isPlain = !keys.get<std::string>("preconditioner." + key, "").empty();
      keys.put("preconditioner." + (isPlain ? key : "ischur: " + key), value);
    }
  }
  const auto weights = keys.get<std::string>("preconditioner.weight_type", "auto");
  if (isOurs && !isLocalSolver(flags)) keys.put("preconditioner.weight_type", weights);
  if (isOurs && !isLocalSolver(flags) && weighsForCprAlone && (weights == "auto" || weights == "trueimpes")) {
    keys.put("preconditioner.weight_type", std::string("trueimpes"));
    keys.put("weights_stand_for", weights);
    keys.put("preconditioner.type", std::string("cpr"));
  }

  if (isLocalSolver(flags)) return keys;
  if (solvesOnGpu(flags) && namesUs(keys))
    throw std::invalid_argument(
        "iSchur: --linear-solver-accelerator=gpu runs only Flow's own solvers. Choose one with "
        "--linear-solver, or drop that flag and give --ischur-execution=device.");

  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) return keys;
  Opm::OpmLog::addBackend(name, std::make_shared<LogListener>());
  if (!namesUs(keys))
    Opm::OpmLog::warning("iSchur is not in use: --linear-solver=" + flags.linsolver_ +
                         " selects one of Flow's own.");
  else if (flags.accelerator_mode_ != "none")
    Opm::OpmLog::warning("iSchur only solves what --accelerator-mode=" + flags.accelerator_mode_ +
                         " leaves to it.");
  return keys;
}

/// Around Opm::detail::FlexibleSolverInfo::create(), which `flowsOwn` calls with the keys that it is given.
template <class Info, int B>
void create(Info& info, const Details::Flow::Matrix<B>& matrix, const Opm::PropertyTree& keys,
            const std::function<Details::Flow::Vector<B>()>& weights,
            const std::function<void(const Opm::PropertyTree&)>& flowsOwn) {
  using namespace Details::Flow;
  [[maybe_unused]] static const bool isRegistered = (registerType<B>(), registerType<1>(), true);
  Known<B>& known = Known<B>::note(&info, matrix, {info.wellOperator_.get(), weights});
  const std::shared_ptr<Session> outlasting = known.session.lock();

  Opm::PropertyTree passed = keys;
  if (const auto wanted = keys.get<std::string>("weights_stand_for", ""); !wanted.empty()) {
    passed.put("preconditioner.type", std::string("iSchur"));
    passed.put("preconditioner.weight_type", wanted);
  }
  if (!isOurName(keys.get<std::string>("solver", ""))) return flowsOwn(passed);
  if (!isOurName(passed.get<std::string>("preconditioner.type", "")))
    throw std::invalid_argument("iSchur: the solver iSchur needs a preconditioner of the type iSchur.");
  passed.put("solver", std::string("loopsolver"));
  flowsOwn(passed);
  info.solver_ = std::make_unique<DuneSolver<B>>(std::move(info.solver_), known.session.lock(), keys);
}

/// The same in a Flow that computes in floats.
template <class Info, int B>
void create(Info& /*info*/, const Details::Flow::Matrix<B, float>& /*matrix*/, const Opm::PropertyTree& keys,
            const std::function<Details::Flow::Vector<B, float>()>& /*weights*/,
            const std::function<void(const Opm::PropertyTree&)>& flowsOwn) {
  if (Details::Flow::namesUs(keys))
    throw std::invalid_argument(
        "iSchur: this Flow computes in floats, and iSchur needs doubles. Run a Flow for "
        "doubles, or choose one of its own solvers with --linear-solver.");
  flowsOwn(keys);
}

/// Optional: with the distributed Dune::CpGrid, a failure is told by the (i, j, k) of its cell.
template <class Grid>
void noteGrid(const Grid& grid) {
  Details::Flow::Circumstances::present().gridSize = grid.logicalCartesianSize();
  Details::Flow::Circumstances::present().gridCells = grid.globalCell();
}

}  // namespace iSchur::Flow
