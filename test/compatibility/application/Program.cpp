// A program that uses each public name of the manual, built against the installed package.
// keys.txt has a line "KEY=TYPE VALUE..." for each parameter.

#include <Ifpack2_Factory.hpp>
#include <Teuchos_ParameterList.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Trilinos_Details_LinearSolver.hpp>
#include <Trilinos_Details_LinearSolverFactory.hpp>
#include <algorithm>
#include <fstream>
#include <iSchur_Error.hpp>
#include <iSchur_LinearSolver.hpp>
#include <iSchur_Parameters.hpp>
#include <iSchur_Partition.hpp>
#include <iSchur_Preconditioner.hpp>
#include <iSchur_Report.hpp>
#include <iSchur_Solve.hpp>
#include <iSchur_SolveOptions.hpp>
#include <iSchur_Stratimikos.hpp>
#include <iostream>
#include <set>
#include <sstream>

namespace {

using Teuchos::ParameterList;
using Teuchos::RCP;
using Teuchos::rcp;
using Prec = iSchur::Preconditioner<Tpetra::RowMatrix<double>>;
using Map = Prec::map_type;
using Matrix = Prec::crs_matrix_type;
using Vectors = Prec::multivector_type;
using Vector =
    Tpetra::Vector<Prec::scalar_type, Prec::local_ordinal_type, Prec::global_ordinal_type, Prec::node_type>;

static_assert(std::is_base_of_v<Ifpack2::Preconditioner<double>, Prec>);
static_assert(std::is_base_of_v<Ifpack2::Details::CanChangeMatrix<Prec::row_matrix_type>, Prec>);
static_assert(std::is_base_of_v<Prec::operator_type, Prec>);
static_assert(std::is_base_of_v<std::runtime_error, iSchur::Error>);
static_assert(std::is_base_of_v<iSchur::Error, iSchur::Breakdown>);

int failures = 0;

void check(bool holds, const std::string& what) {
  if (holds) return;
  ++failures;
  std::cerr << "FAILED: " << what << '\n';
}
#define CHECK(condition) check(condition, #condition)

template <class Exception, class Action>
bool throws(const Action& action) {
  try {
    action();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

constexpr int side = 24;
constexpr int cells = side * side;

/// Symmetric diffusion with two coupled unknowns in each cell.
RCP<Matrix> makeMatrix(double scale = 1) {
  const auto map = rcp(new Map(std::size_t{2} * cells, 0, Tpetra::getDefaultComm()));
  auto A = rcp(new Matrix(map, 10));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    const auto couple = [&](Prec::global_ordinal_type cell, double weight) {
      const Prec::global_ordinal_type columns[] = {2 * cell + row % 2, 2 * cell + 1 - row % 2};
      const double values[] = {scale * weight, scale * weight / 10};
      A->insertGlobalValues(row, 2, values, columns);
    };
    const auto cell = row / 2;
    couple(cell, 4);
    if (cell % side > 0) couple(cell - 1, -1);
    if (cell % side < side - 1) couple(cell + 1, -1);
    if (cell >= side) couple(cell - side, -1);
    if (cell < cells - side) couple(cell + side, -1);
  }
  A->fillComplete();
  return A;
}

RCP<Vector> ones(const RCP<const Map>& map) {
  auto x = rcp(new Vector(map));
  x->putScalar(1);
  return x;
}

double residual(const Prec::operator_type& A, const Vector& x, const Vector& b) {
  Vector r(b, Teuchos::Copy);
  A.apply(x, r, Teuchos::NO_TRANS, -1, 1);
  return r.norm2() / b.norm2();
}

iSchur::Report solveWith(const RCP<Matrix>& A, const ParameterList& list,
                         const iSchur::SolveOptions& options = {}) {
  Prec M(A);
  M.setParameters(list);
  M.compute();
  const auto b = ones(A->getRangeMap());
  Vector x(A->getDomainMap());
  x.putScalar(std::numeric_limits<double>::quiet_NaN());  // what it holds on entry is not used
  const iSchur::SolveResult result = iSchur::solve(M, x, *b, options);
  check(result.converged && result.iterations > 0 && result.reason.empty() &&
            result.residual <= options.tolerance && residual(*A, x, *b) <= 1.01 * options.tolerance,
        "a solve with " + list.currentParametersString());
  return M.getReport();
}

void lifecycle(const RCP<Matrix>& A) {
  Prec M;
  M.setMatrix(A);
  M.setParameters(ParameterList().set("ischur: subdomains", 4).set("a key of another package", 1));
  CHECK(!M.isInitialized() && M.getMatrix().get() == A.get());
  M.initialize();
  CHECK(M.isInitialized() && !M.isComputed());
  CHECK(M.getInteriorMap()->getGlobalNumElements() + M.getInterfaceMap()->getGlobalNumElements() ==
        A->getGlobalNumRows());
  CHECK(M.getExtendedInterfaceMap()->getGlobalNumElements() >= M.getInterfaceMap()->getGlobalNumElements());
  CHECK(M.getPartition().size() == cells / 2);
  M.compute();
  CHECK(M.isComputed() && M.hasTransposeApply() && !M.isVariable());
  CHECK(M.getDomainMap()->isSameAs(*A->getDomainMap()) && M.getRangeMap()->isSameAs(*A->getRangeMap()));

  const auto b = ones(A->getRangeMap());
  Vector x(A->getDomainMap()), y(A->getDomainMap());
  M.apply(*b, x);
  M.apply(*b, y, Teuchos::TRANS);
  CHECK(std::abs(x.dot(*b) - y.dot(*b)) < 1e-5 * x.dot(*b));
  CHECK(std::abs(residual(*M.getOperator(), x, *b) - residual(*A, x, *b)) < 1e-10);

  M.replaceMatrix(makeMatrix(2));
  M.compute();
  Tpetra::deep_copy(y, x);
  M.apply(*b, y, Teuchos::NO_TRANS, 2, -1);
  CHECK(y.norm2() < 1e-5 * x.norm2());
  CHECK(M.getNumInitialize() == 1 && M.getNumCompute() == 2 && M.getNumApply() == 3);
  CHECK(M.getInitializeTime() >= 0 && M.getComputeTime() >= 0 && M.getApplyTime() >= 0);
  CHECK(M.getValidParameters()->isParameter("ischur: method"));

  std::ostringstream text;
  M.describe(*Teuchos::getFancyOStream(Teuchos::rcpFromRef(text)), Teuchos::VERB_MEDIUM);
  CHECK(M.description().find("iSchur") != std::string::npos);
  CHECK(A->getComm()->getRank() > 0 || !text.str().empty());
}

void report(const RCP<Matrix>& A) {
  const iSchur::Report report = solveWith(A, ParameterList()
                                                 .set("ischur: coarse", "multilevel")
                                                 .set("ischur: coarse size", 50)
                                                 .set("ischur: pressure index", 1)
                                                 .set("ischur: interior level", 2)
                                                 .set("ischur: precision", "double"));
  CHECK(report.method == "iSchur" && report.coarse == "multilevel" && report.combine == "multiplicative");
  CHECK(report.precision == "double" && report.fillLevels == (std::array<int, 4>{2, 0, 0, 0}));
  CHECK(report.rows == 2LL * cells && report.entries == static_cast<long long>(A->getGlobalNumEntries()));
  CHECK(report.blockSize == 2 && report.pressureIndex == 1 && report.ranks == 2 && report.subdomains == 2);
  CHECK(report.interfaceCells > 0 && report.storedEntries > report.entries && report.fill() > 1);
  CHECK(report.bytes > 0 && report.perturbedPivots == 0 && report.zeroDiagonals == 0);
  const iSchur::LevelReport& level = report.cycles.at(0).levels.at(0);
  CHECK(level.rows == cells && level.entries > cells && level.bytes > 0 && level.ranks == 2);
  std::ostringstream text;
  text << report;
  CHECK(text.str().find("multilevel") != std::string::npos);
}

void solvers(const RCP<Matrix>& A) {
  for (const char* method : {"iSchur", "Schwarz", "NSSOR", "NMILUR", "NFF", "PBILUM"})
    for (const char* preset : {"default", "paper"})
      CHECK(
          solveWith(A, ParameterList().set("ischur: method", method).set("ischur: preset", preset)).method ==
          method);

  int calls = 0;
  for (const auto solver : {iSchur::Krylov::Gmres, iSchur::Krylov::BiCgStab, iSchur::Krylov::Cg})
    solveWith(A, ParameterList().set("ischur: symmetric", true),
              {solver, 20, 1e-6, 200, [&](int, double) { ++calls; }});
  CHECK(calls > 3);

  Prec M(A);
  M.setParameters(ParameterList().set("ischur: coarse", "none"));
  M.compute();
  iSchur::SolveOptions options;
  options.solver = iSchur::Krylov::Gmres;
  options.restart = 5;
  options.maxIterations = 1;
  options.progress = nullptr;
  Vector x(A->getDomainMap());
  const iSchur::SolveResult result = iSchur::solve(M, x, *ones(A->getRangeMap()), options);
  CHECK(!result.converged && result.iterations == 1 && !result.reason.empty());
}

void usersObjects(const RCP<Matrix>& A) {
  CHECK(iSchur::findBlockSize(*A) == 2);
  const Teuchos::Array<int> parts = iSchur::partition(*A, 4);
  CHECK(solveWith(A, ParameterList().set("ischur: partition", parts)).subdomains == 4);

  const RCP<const Vector> one = ones(A->getDomainMap());
  solveWith(A, ParameterList().set("ischur: method", "NFF").set("ischur: filter vector", one));
  solveWith(A, ParameterList().set("ischur: coarse", "multilevel").set("ischur: restriction weights", one));

  int calls = 0;
  const auto solver = rcp(new Prec::coarse_solver_type([&](const RCP<Matrix>& coarse) {
    ++calls;
    const auto inner = rcp(new Prec(coarse));
    inner->compute();
    return inner;
  }));
  solveWith(A, ParameterList().set("ischur: coarse", "multilevel").set("ischur: coarse solver", solver));
  CHECK(calls == 1);

  // The starting guess is exact for a solution in the coarse space.
  Prec M(A);
  M.setParameters(ParameterList()
                      .set("ischur: coarse vectors", RCP<const Vectors>(one))
                      .set("ischur: combine", "deflated"));
  M.compute();
  Vector b(A->getRangeMap()), x(A->getDomainMap());
  A->apply(*one, b);
  M.computeStartingGuess(b, x);
  CHECK(residual(*A, x, b) < 1e-6);
}

void errors(const RCP<Matrix>& A) {
  Prec M(A);
  CHECK(throws<iSchur::Error>([&] { M.setParameters(ParameterList().set("ischur: no such key", 1)); }));
  CHECK(
      throws<iSchur::Error>([] { iSchur::validateParameters(ParameterList().set("ischur: overlap", -1)); }));

  const auto singular = rcp(new Matrix(A->getCrsGraph()));
  singular->setAllToScalar(1);
  singular->fillComplete();
  M.setMatrix(singular);
  M.setParameters(ParameterList().set("ischur: singular pivot", "error"));
  CHECK(throws<iSchur::Breakdown>([&] { M.compute(); }));
}

void keys(const std::string& path) {
  const std::vector<iSchur::ParameterInfo> all = iSchur::describeParameters();
  const ParameterList defaults = iSchur::defaultParameters();
  iSchur::validateParameters(defaults);
  std::ifstream file(path);
  int count = 0;
  for (std::string key, rest; std::getline(file, key, '=') && std::getline(file, rest); ++count) {
    std::istringstream words(rest);
    std::string type;
    words >> type;
    const auto info = std::find_if(all.begin(), all.end(), [&](const auto& row) { return row.key == key; });
    check(info != all.end() && !info->help.empty() && !info->defaultValue.empty() &&
              (type == "object" || (info->type == type && !info->range.empty() && defaults.isParameter(key))),
          key);
    for (std::string value; words >> value;) iSchur::validateParameters(ParameterList().set(key, value));
  }
  CHECK(count >= 50);
}

void byName(const RCP<const Matrix>& A) {
  CHECK(!Teuchos::rcp_dynamic_cast<Prec>(Ifpack2::Factory::create("iSchur", A)).is_null());

  iSchur::registerLinearSolverFactory();
  CHECK(!(Trilinos::Details::getLinearSolver<Vectors, Prec::operator_type, double>("iSchur", "Schwarz")
              .is_null()));

  Stratimikos::DefaultLinearSolverBuilder builder;
  iSchur::enable(builder);
  iSchur::enable(builder, "another name");
  const auto list = Teuchos::parameterList();
  list->sublist("Preconditioner Types").sublist("iSchur").set("ischur: block size", 2);
  builder.setParameterList(list);
  for (const char* name : {"iSchur", "another name"})
    CHECK(!builder.createPreconditioningStrategy(name).is_null());
}

// Since release c4715d8.

/// A list in which the cycle has several levels, however its defaults coarsen.
ParameterList deepCycle() {
  return ParameterList()
      .set("ischur: method", "iSchur")
      .set("ischur: coarse", "multilevel")
      .set("ischur: coarse size", 5)
      .set("ischur: top passes", 2)
      .set("ischur: lower passes", 2);
}

/// Whether this build can take the setting on makeMatrix(). Scotch is optional.
bool isPossible(const RCP<Matrix>& A, const std::string& key, const std::string& value) {
  if (key == "ischur: block size") return value != "1024";
  if (key != "ischur: partitioner" || value != "scotch") return true;
  try {
    iSchur::partition(*A, 4, ParameterList().set(key, value));
  } catch (const iSchur::Error& error) {
    check(std::string(error.what()).find("Scotch") != std::string::npos, error.what());
    return false;
  }
  return true;
}

/// Each value solves, under a method that reads its key.
void values(const RCP<Matrix>& A, const std::string& path) {
  const std::set<std::string> ofSchwarz{"overlap", "local solver", "relaxation", "local tolerance",
                                        "local iterations"};
  const std::set<std::string> ofPbilum{"matching",
                                       "number of levels",
                                       "search",
                                       "independent block size",
                                       "diagonal threshold",
                                       "ordering",
                                       "scaling",
                                       "diagonal preference",
                                       "drop tolerance",
                                       "multiplier rule",
                                       "row fill",
                                       "schur drop factor",
                                       "pivot threshold",
                                       "diagonal perturbation",
                                       "diagonal compensation",
                                       "couplings",
                                       "inner steps",
                                       "schur steps",
                                       "inner tolerance",
                                       "tightenings",
                                       "freeze pattern"};
  const std::set<std::string> ofCycle{"combine",        "pressure index", "coarse size",   "rebuild interval",
                                      "balance",        "reuse",          "top passes",    "lower passes",
                                      "smoother level", "presmoothing",   "overcorrection"};
  const auto listFor = [&](const std::string& name) {
    ParameterList list;
    list.set("ischur: subdomains", 4);
    if (ofSchwarz.count(name) > 0) list.set("ischur: method", "Schwarz").set("ischur: local solver", "gmres");
    if (ofPbilum.count(name) > 0) list.set("ischur: method", "PBILUM");
    if (name == "inner tolerance") list.set("ischur: inner steps", 5);
    if (ofCycle.count(name) > 0) list.set("ischur: coarse", "multilevel").set("ischur: coarse size", 20);
    return list;
  };
  std::ifstream file(path);
  int count = 0;
  for (std::string key, rest; std::getline(file, key, '=') && std::getline(file, rest);) {
    std::istringstream words(rest);
    std::string type;
    words >> type;
    for (std::string value; words >> value; ++count)
      if (isPossible(A, key, value)) solveWith(A, listFor(key.substr(key.find(' ') + 1)).set(key, value));
  }
  CHECK(count >= 153);
  for (const iSchur::ParameterInfo& info : iSchur::describeParameters()) CHECK(!info.group.empty());
}

/// The keys of the cycle act on it.
void cycle(const RCP<Matrix>& A) {
  const auto b = ones(A->getRangeMap());
  const auto applied = [&](const std::string& key, const char* value) {
    Prec M(A);
    M.setParameters(deepCycle().set("ischur: " + key, value));
    M.compute();
    Vector z(A->getDomainMap());
    M.apply(*b, z);
    return z.norm2();
  };
  const auto acts = [&](const std::string& key, const char* one, const char* other) {
    check(std::abs(applied(key, one) / applied(key, other) - 1) > 1e-9, key + " changes the preconditioner");
  };
  acts("smoother level", "0", "2");
  acts("presmoothing", "all", "top");
  acts("presmoothing", "top", "none");
  acts("overcorrection", "1", "1.5");

  const auto rows = [&](const char* key, int passes, int level) {
    return solveWith(A, deepCycle().set(key, passes)).cycles.at(0).levels.at(level).rows;
  };
  CHECK(rows("ischur: top passes", 3, 1) < rows("ischur: top passes", 1, 1));
  CHECK(rows("ischur: lower passes", 3, 2) < rows("ischur: lower passes", 1, 2));
}

void choices(const RCP<Matrix>& A) {
  const iSchur::Report report = solveWith(A, ParameterList());
  const std::vector<iSchur::Choice>& made = report.choices;
  const std::vector<std::string>& notes = report.notes;
  const std::string text = iSchur::explainChoices(report);
  const auto isExplained = [&](const std::string& words) {
    return !words.empty() && text.find(words) != std::string::npos;
  };
  CHECK(!made.empty() && std::all_of(notes.begin(), notes.end(), isExplained));
  ParameterList pins;
  for (const iSchur::Choice& choice : made) {
    CHECK(isExplained(choice.value) && isExplained(choice.reason));
    pins.set(choice.key, choice.value);
  }
  const iSchur::Report pinned = solveWith(A, pins);
  CHECK(pinned.method == report.method && pinned.coarse == report.coarse &&
        pinned.blockSize == report.blockSize);
}

void initialGuess(const RCP<Matrix>& A) {
  Prec M(A);
  M.compute();
  const auto x = ones(A->getDomainMap());
  Vector b(A->getRangeMap());
  A->apply(*x, b);
  iSchur::SolveOptions options;
  options.useInitialGuess = true;
  CHECK(iSchur::solve(M, *x, b, options).iterations == 0);
  CHECK(iSchur::solve(M, *x, b, {iSchur::Krylov::Gmres, 20, 1e-6, 200, nullptr, true}).iterations == 0);
  CHECK(residual(*A, *x, b) < 1e-12);
}

void statedCells(const RCP<Matrix>& A) {
  const auto ofRow = ParameterList().set("ischur: block size", 1).set("ischur: regroup", "off");
  CHECK(iSchur::partition(*A, 4, ofRow).size() == cells);
  CHECK(iSchur::partition(*A, 4, ParameterList().set("ischur: block size", 2)) == iSchur::partition(*A, 4));

  Teuchos::Array<int> rowCells, rowKinds;
  for (auto row = A->getRowMap()->getMinGlobalIndex(); row <= A->getRowMap()->getMaxGlobalIndex(); ++row) {
    rowCells.push_back(static_cast<int>(row / 4));
    rowKinds.push_back(static_cast<int>(row % 4));
  }
  ParameterList list = deepCycle().set("ischur: row kinds", rowKinds).set("ischur: pressure index", 1);
  CHECK(solveWith(A, list.set("ischur: row cells", rowCells)).blockSize == 4);
  const Teuchos::Array<long long> wide(rowCells.begin(), rowCells.end());
  CHECK(solveWith(A, list.set("ischur: row cells", wide)).blockSize == 4);
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard tpetra(&argc, &argv);
  const RCP<Matrix> A = makeMatrix();
  lifecycle(A);
  report(A);
  solvers(A);
  usersObjects(A);
  errors(A);
  keys(argc > 1 ? argv[1] : "keys.txt");
  byName(A);
  values(A, argc > 1 ? argv[1] : "keys.txt");
  cycle(A);
  choices(A);
  initialGuess(A);
  statedCells(A);
  return failures == 0 ? 0 : 1;
}
