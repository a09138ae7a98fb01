// A Session as Dune's preconditioner and solver.
#pragma once

#include <map>
#include <sstream>
#include <utility>

#include "DuneSystem.hpp"
#include "Session.hpp"

namespace iSchur::Details::Flow {

inline std::string toJson(const Opm::PropertyTree& keys) {
  std::ostringstream json;
  keys.write_json(json, false);
  return json.str();
}

inline bool namesUs(const Opm::PropertyTree& keys) {
  return !keys.get<std::string>("weights_stand_for", "").empty() || namesUs(toJson(keys));
}

/// What outlives Flow's solver objects, for one of its matrices.
template <int B>
struct Known {
  Physics<B> physics;
  std::weak_ptr<Session> session;

  static Known& of(const Matrix<B>& matrix) { return all()[&matrix]; }

  /// `solver` is being made for `matrix`, and is done with any that it had before.
  static Known& note(const void* solver, const Matrix<B>& matrix, Physics<B> physics) {
    static std::map<const void*, const void*> matrixOf;
    if (const void* earlier = std::exchange(matrixOf[solver], &matrix); earlier != &matrix)
      all().erase(earlier);
    of(matrix).physics = std::move(physics);
    return of(matrix);
  }

 private:
  static std::map<const void*, Known>& all() {
    static std::map<const void*, Known> known;
    return known;
  }
};

/// Flow answers this exception with a shorter time step.
inline void cuttingTheStepOnFailure(const std::function<void()>& work) {
  try {
    work();
  } catch (const Session::Failure& failure) {
    throw Opm::LinearSolverProblem(failure.what());
  }
}

template <int B>
class DunePreconditioner final : public Dune::PreconditionerWithUpdate<Vector<B>, Vector<B>> {
 public:
  /// It goes on with the session of its predecessor, if that is alive.
  DunePreconditioner(const Matrix<B>& matrix, const Overlap* overlap, std::size_t pressureIndex,
                     const Opm::PropertyTree& keys)
      : category_(overlap ? Dune::SolverCategory::overlapping : Dune::SolverCategory::sequential) {
    Known<B>& known = Known<B>::of(matrix);
    auto system = std::make_unique<DuneSystem<B>>(matrix, known.physics, overlap, pressureIndex);
    session_ = known.session.lock();
    if (session_) {
      session_->follow(std::move(system));
    } else {
      known.session = session_ = std::make_shared<Session>(std::move(system), toJson(keys));
    }
    session_->update();
  }

  void update() override { session_->update(); }
  /// Flow need never make it anew. OPM 2022.10 has no such function to override.
  virtual bool hasPerfectUpdate() const { return true; }  // NOLINT(modernize-use-override)

  void pre(Vector<B>& /*x*/, Vector<B>& /*b*/) override {}
  void apply(Vector<B>& z, const Vector<B>& r) override {
    cuttingTheStepOnFailure([&] { session_->apply(numbersOf(r), numbersOf(z)); });
  }
  void post(Vector<B>& /*x*/) override {}
  Dune::SolverCategory::Category category() const override { return category_; }

 private:
  std::shared_ptr<Session> session_;
  Dune::SolverCategory::Category category_;
};

template <int B>
class DuneSolver final : public Dune::InverseOperator<Vector<B>, Vector<B>> {
 public:
  using Base = Dune::InverseOperator<Vector<B>, Vector<B>>;

  /// `replaced` owns the preconditioner of `session`. The keys and their defaults are those of Flow's own
  /// solvers, but for the restart, which is its flag's.
  DuneSolver(std::unique_ptr<Base> replaced, std::shared_ptr<Session> session, const Opm::PropertyTree& keys)
      : replaced_(std::move(replaced)),
        session_(std::move(session)),
        goal_{keys.get<double>("tol", 1e-2), keys.get<std::string>("tol", "").empty(),
              keys.get<int>("maxiter", 200), keys.get<int>("restart", 40), keys.get<int>("verbosity", 0)} {
    session_->check(goal_);
  }

  void apply(Vector<B>& x, Vector<B>& b, Dune::InverseOperatorResult& result) override {
    run(x, b, goal_, result);
  }
  void apply(Vector<B>& x, Vector<B>& b, double reduction, Dune::InverseOperatorResult& result) override {
    Session::Goal goal = goal_;
    goal.reduction = reduction;
    goal.mayTighten = false;
    run(x, b, goal, result);
  }
  Dune::SolverCategory::Category category() const override { return replaced_->category(); }

 private:
  void run(Vector<B>& x, Vector<B>& b, const Session::Goal& goal, Dune::InverseOperatorResult& result) {
    result.clear();
    cuttingTheStepOnFailure([&] {
      const Session::Outcome outcome = session_->solve(numbersOf(b), numbersOf(x), goal);
      result.converged = outcome.converged;
      result.iterations = outcome.iterations;
      result.reduction = outcome.reduction;
    });
  }

  std::unique_ptr<Base> replaced_;
  std::shared_ptr<Session> session_;
  Session::Goal goal_;
};

/// Makes the type known to Flow's factories for the block size B, in both spellings.
template <int B>
void registerType() {
  const auto serial = [](const auto& op, const Opm::PropertyTree& keys, const auto& /*weights*/,
                         std::size_t pressure) {
    return std::make_shared<DunePreconditioner<B>>(op.getmat(), nullptr, pressure, keys);
  };
  const auto parallel = [](const auto& op, const Opm::PropertyTree& keys, const auto& /*weights*/,
                           std::size_t pressure, const Overlap& overlap) {
    return std::make_shared<DunePreconditioner<B>>(op.getmat(), &overlap, pressure, keys);
  };
  for (const char* name : {"iSchur", "ischur"}) {
    Opm::PreconditionerFactory<Serial<B>, Dune::Amg::SequentialInformation>::addCreator(name, serial);
    Opm::PreconditionerFactory<SerialApart<B>, Dune::Amg::SequentialInformation>::addCreator(name, serial);
    Opm::PreconditionerFactory<Parallel<B>, Overlap>::addCreator(name, parallel);
    Opm::PreconditionerFactory<ParallelApart<B>, Overlap>::addCreator(name, parallel);
  }
}

}  // namespace iSchur::Details::Flow
