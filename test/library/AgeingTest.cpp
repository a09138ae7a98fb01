// A long run is as good as a fresh start, whatever happens to the values on the way.
#include <cfloat>
#include <cmath>
#include <cstdlib>

#include "iSchur_Error.hpp"
#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace iSchur::Test {
namespace {

constexpr int nx = 13, side = 44;

/// What has happened to a model. Each is a seed, or 0 for nothing.
enum Event {
  Rock,
  Axis,
  Fault,
  TimeStep,
  FixedCells,
  Wells,
  Scaling,
  Switching,
  Convection,
  Shift,
  Poison,
  Events
};
using State = std::array<int, Events>;

/// The same for a seed and an item, on any rank.
double chance(int seed, int item) {
  const double wave = 1e4 * std::sin(12.9898 * item + 78.233 * seed);
  return wave - std::floor(wave);
}

/// What the state has made of the flux between two cells.
double factorOf(const State& state, int i, int j, int width) {
  const int low = std::min(i, j), stride = std::abs(i - j);
  double factor = std::pow(10.0, state[TimeStep] % 3);
  if (state[Rock] != 0) factor *= std::pow(10.0, 3 * chance(state[Rock], low + 3 * stride) - 1.5);
  if (state[Axis] != 0 && stride == (state[Axis] % 2 == 0 ? 1 : width)) factor *= 300;
  if (state[Fault] != 0 && stride == 1 && low % width == state[Fault] % (width - 1)) factor *= 1e-6;
  if (state[Convection] != 0 && j == i - 1) factor *= 30;
  return factor;
}

/// A flux enters the rows of its two cells with opposite signs, and so does any change in it.
Matrix changed(Matrix A, const State& state, int b, int pressure, int width) {
  for (int row = 0; row < A.size(); ++row) {
    for (auto& [column, value] : A.rows[row]) {
      if (column / b == row / b) continue;
      const double change = (factorOf(state, row / b, column / b, width) - 1) * value;
      A.rows[column / b * b + row % b].at(column) -= change;
      value += change;
    }
  }
  for (int row = 0; row < A.size(); ++row) {
    const int cell = row / b;
    double& own = A.rows[row].at(cell * b + pressure);
    if (state[Wells] != 0 && chance(state[Wells], cell) < 0.005) own *= 100;
    if (state[Shift] != 0) own *= 0.93;
    const bool isFixed = state[FixedCells] != 0 && chance(state[FixedCells], cell) < 0.02;
    const double scale = state[Scaling] != 0 ? std::pow(10.0, 4 * chance(state[Scaling], cell)) : 1;
    for (auto& [column, value] : A.rows[row]) value *= isFixed && column / b != cell ? 1e-12 * scale : scale;
  }
  if (state[Poison] != 0)
    for (const int cell : {100, 400}) A.rows[cell * b].at((cell + 1) * b + pressure) = 1e200;
  return A;
}

Form jacobian(const State& state) {
  static const Form stored = flowJacobian("13x12x6");
  Form form = stored;
  form.A = changed(form.A, state, 3, Form::pressureKind, nx);
  Indices order = Reference::upTo(form.A.size());
  for (int first = 0; state[Switching] != 0 && first < form.A.size(); first += 12)
    std::swap(order[first], order[first + 1]);
  return reordered(form, Reference::upTo(form.A.size()), order);
}

std::vector<double> byRow(const Form& form, const std::function<double(int)>& factor) {
  std::vector<double> factors(form.A.size());
  for (int row = 0; row < form.A.size(); ++row) factors[row] = factor(row);
  return factors;
}

Form inOtherUnits(const Form& form) {
  return scaled(form, byRow(form, [](int row) { return std::pow(30.0, row % 3); }),
                byRow(form, [](int row) { return row % 3 == Form::pressureKind ? 1e5 : 1; }));
}

Form perVolume(const Form& form) {
  return scaled(form, byRow(form, [](int row) { return std::pow(10.0, 6 * chance(1, row / 3) - 3); }),
                byRow(form, [](int) { return 1; }));
}

Form withPenalties(Form form) {
  for (int row = 31; row < form.A.size(); row += 600) {
    form.A.rows[row][row] = 1e30;
    form.b(row, 0) = 0;  // so that the residual shows the other rows
  }
  return form;
}

Form scalar(const State& state) {
  return {changed(diffusion(side, side, 1e-3), state, 1, 0, side), randomVectors(side * side), {}, {}};
}

struct Model {
  std::string name;
  std::function<Form(const State&)> make;
  std::vector<Event> events{Rock, Axis, Fault, TimeStep, FixedCells, Wells, Scaling};
  Parameters parameters = {};
};

std::ostream& operator<<(std::ostream& out, const Model& model) { return out << model.name; }

std::vector<Model> models() {
  const auto recast = [](const std::string& name, const std::function<Form(const Form&)>& form,
                         const std::vector<Event>& more = {}) {
    Model model{name, [form](const State& state) { return form(jacobian(state)); }};
    model.events.insert(model.events.end(), more.begin(), more.end());
    return model;
  };
  const std::vector<Event> all{Rock,  Axis,    Fault,      TimeStep, FixedCells,
                               Wells, Scaling, Convection, Shift,    Poison};
  return {
      {"Scalar", scalar, all},
      {"ScalarInSubdomains", scalar, {Rock, Axis, Fault, FixedCells, Wells}, {{"subdomains", 12}}},
      recast("AsStored", [](const Form& form) { return form; }, {Switching, Poison}),
      recast("ByField", byField, {Poison}),
      recast("WithoutZeros", withoutZeros),
      recast("WithWells", [](const Form& form) { return withWells(form, 5); }),
      recast("WithWellsInOtherUnits", [](const Form& form) { return withWells(form, 5, 1000); }),
      recast("ByFieldWithWells", [](const Form& form) { return withoutZeros(byField(withWells(form, 5))); }),
      recast("InOtherUnits", inOtherUnits),
      recast("PerVolume", perVolume, {Switching}),
      recast("Equilibrated", equilibrated, {Switching}),
      recast("Decoupled", decoupled),
      recast("WithPenalties", withPenalties)};
}

/// The values of `A` on the pattern of `pattern`.
Matrix onPattern(Matrix pattern, const Matrix& A) {
  for (int row = 0; row < A.size(); ++row)
    for (auto& [column, value] : pattern.rows[row])
      value = A.rows[row].count(column) > 0 ? A.rows[row].at(column) : 0;
  return pattern;
}

/// The norm of the rounding errors in A x.
double roundingOf(const Matrix& A, const Dense& x) {
  Dense sizes(A.size(), 1);
  for (int row = 0; row < A.size(); ++row)
    for (const auto& [column, value] : A.rows[row]) sizes(row, 0) += std::abs(value * x(column, 0));
  return DBL_EPSILON * norm(sizes);
}

/// One object through a sequence of states, beside a fresh one for each.
class History {
 public:
  explicit History(Model model)
      : model_(std::move(model)), pattern_(model_.make({}).A), M_(pattern_, model_.parameters, layout()) {}

  void step(const State& state) {
    const Form form = model_.make(state);
    const Matrix A = onPattern(pattern_, form.A);
    M_.setValues(A);
    SCOPED_TRACE(testing::PrintToString(std::exchange(last_, state)) + " to " +
                 testing::PrintToString(state));
    if (state[Poison] != 0) {
      try {
        M_.compute();
      } catch (const Breakdown&) {  // as good an answer as any
      }
      return;
    }
    SolveOptions goal;
    goal.tolerance = 1e-6;
    goal.restart = 200;  // a restart would make 50 iterations of 31
    Subject fresh(A, model_.parameters, layout());
    Counted expected = solveAndCount(fresh.compute(), form.b, goal);
    // Near the rounding of the residual any count is chance, and some states are singular but for rounding.
    const double floor = expected.residual < 1 ? roundingOf(A, expected.X) / norm(form.b) : 1;
    goal.tolerance = std::max(goal.tolerance, 100 * floor);
    M_.compute();
    if (goal.tolerance >= 0.1) return;
    if (goal.tolerance > 1e-6) {
      fresh.initialize();
      expected = solveAndCount(fresh.compute(), form.b, goal);
    }
    const Counted found = solveAndCount(M_, form.b, goal);
    EXPECT_TRUE(expected.converged) << expected.reason;
    EXPECT_TRUE(found.converged) << found.reason;
    EXPECT_LE(found.toResidual, 1.5 * expected.toResidual + 2) << explainChoices(M_.report());
    EXPECT_EQ(M_.report().method, fresh.report().method);
    EXPECT_EQ(M_.status().initializes, 1);
  }

  const Subject& subject() const { return M_; }

 private:
  Layout layout() const {
    const int run = pattern_.size() % 3 == 0 ? 3 : 1;
    return ownedBy(shares(pattern_.size() / run, ranks()), run);
  }

  Model model_;
  Matrix pattern_;
  Subject M_;
  State last_{};
};

class Ageing : public testing::TestWithParam<Model> {};

/// ISCHUR_TEST_SEEDS sets the number of sequences, for a longer search.
TEST_P(Ageing, AnySequenceOfChangesCostsLittleOverAFreshStart) {
  const char* given = std::getenv("ISCHUR_TEST_SEEDS");
  for (int seed = 0; seed < (given != nullptr ? std::atoi(given) : 1); ++seed) {
    Random random(100 * seed + 10 * ranks() + static_cast<int>(GetParam().name.size()));
    History run(GetParam());
    State state{};
    for (int step = 0; step < 5; ++step) {
      state[Poison] = 0;
      int& event = state[GetParam().events[random.below(static_cast<int>(GetParam().events.size()))]];
      event = event != 0 && random.chance(0.5) ? 0 : 1 + random.below(100);
      run.step(state);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Each, Ageing, testing::ValuesIn(models()), testing::PrintToStringParamName());

/// Each event alone comes, changes and goes.
TEST(Events, LeaveNoTrace) {
  for (const Model& model : {models()[0], models()[2]}) {
    History run(model);
    for (const Event event : model.events) {
      for (const int seed : {1, 2, 0}) {
        State state{};
        state[event] = seed;
        if (seed != 2 || event == Axis || event == FixedCells) run.step(state);
      }
    }
  }
}

TEST(Events, AFaultThroughRoughRockIsNoticed) {
  History run(models()[0]);
  for (const int fault : {0, 54, 20}) run.step({73, 0, fault});
}

TEST(Events, AShiftUnderConvectionIsNoticed) {
  History run(models()[0]);
  for (const int shift : {0, 83}) run.step({77, 0, 0, 10, 0, 55, 0, 0, 11, shift});
}

TEST(Events, SubdomainsFollowANewDirectionOfFlow) {
  History run(models()[1]);
  for (const int axis : {0, 96}) run.step({0, axis, 32});
}

TEST(Events, TwoRunsAgreeAndOnlyComputeChangesM) {
  const Dense x = randomVectors(side * side);
  std::vector<Dense> results;
  for (int twice = 0; twice < 2; ++twice) {
    History run(models()[0]);
    for (const State& state : {State{}, State{1, 1}, State{1, 1, 0, 1}}) run.step(state);
    results.push_back(run.subject().apply(x));
    for (int i = 0; i < 100; ++i) run.subject().apply(x);
    EXPECT_TRUE(agree(run.subject().apply(x), results.back(), 0));
  }
  EXPECT_TRUE(agree(results[0], results[1], 0));
}

TEST_P(AnyMethod, OnlyComputeChangesM) {
  const auto expectSame = [&](const Matrix& A, const Parameters& more) {
    const Dense x = randomVectors(A.size());
    Subject M(A, with(more));
    const Dense before = M.compute().apply(x);
    M.setValues(2 * A);
    EXPECT_TRUE(solves(M, 2 * A));
    EXPECT_TRUE(agree(M.apply(x), before, 0)) << toString(more);
  };
  expectSame(flow(12, 12), {});
  expectSame(diffusion(26, 26), {});
  expectSame(diffusion(26, 26), {{"elliptic unknowns", "together"},
                                 {"top smoother", "on"},
                                 {"symmetric", false},
                                 {"copy matrix", "on"}});
}

TEST(Events, AShiftThatEndsDefinitenessIsNoticed) {
  const Matrix A = generated("thin-layers", "16x16x12");
  Matrix shifted = A;
  for (int row = 0; row < A.size(); ++row) shifted.rows[row][row] *= 0.99;
  Subject M(A), fresh(shifted);
  M.compute().setValues(shifted);
  EXPECT_EQ(M.compute().report().method, fresh.compute().report().method);
  EXPECT_LE(iterations(M, shifted), 1.5 * iterations(fresh, shifted) + 2);
}

TEST(Events, TighterTolerancesAreNoDecay) {
  const Form form = scalar({});
  Matrix moved = form.A;
  const Matrix other = diffusion(side, side, 1e-3, 2);
  for (int row = 0; row < moved.size(); ++row)
    for (auto& [column, value] : moved.rows[row]) value = 0.9 * value + 0.1 * other.rows[row].at(column);
  // New choices would pair the cells of the moved matrix in another way.
  Subject M(form.A, {{"reuse", "off"}}), idle(form.A, {{"reuse", "off"}});
  for (Subject* each : {&M, &idle}) each->compute().setValues(moved);
  for (int step = 0; step < 3; ++step) {
    for (const double tolerance : {0.3, 1e-4, 1e-10}) {
      SolveOptions goal;
      goal.tolerance = tolerance;
      EXPECT_TRUE(M.compute().solve(form.b, goal).converged);
    }
  }
  const Dense kept = idle.compute().apply(form.b);
  ASSERT_TRUE(differ(Subject(moved, {{"reuse", "off"}}).compute().apply(form.b), kept));
  EXPECT_TRUE(agree(M.compute().apply(form.b), kept));
}

TEST(Events, AFewWellsThatOpenEndAKeptCycle) {
  const Matrix A = diffusion(60, 60, 1e-4);
  const Dense b = randomVectors(A.size());
  for (const double factor : {1.1, 2.0, 1e3}) {
    Matrix opened = A;
    for (const int row : Random(1).indices(7, A.size())) opened.rows[row][row] *= factor;
    Subject M(A, {{"symmetric", false}}), unkept(A, {{"symmetric", false}, {"reuse", "off"}});
    for (Subject* each : {&M, &unkept}) {
      for (int step = 0; step < 3; ++step) each->compute().apply(b);
      each->setValues(opened);
    }
    EXPECT_TRUE(agree(M.compute().apply(b), unkept.compute().apply(b))) << factor;
  }
}

}  // namespace
}  // namespace iSchur::Test
