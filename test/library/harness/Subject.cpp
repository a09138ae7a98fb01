#include "library/harness/Subject.hpp"

#include <BelosLinearProblem.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>
#include <optional>
#include <sstream>

#include "iSchur_Partition.hpp"
#include "iSchur_Preconditioner.hpp"
#include "iSchur_Solve.hpp"
#include "library/harness/Assembly.hpp"
#include "library/harness/Heap.hpp"
#include "library/harness/Operators.hpp"

namespace iSchur::Test {
namespace {

using Tested = Preconditioner<RowMatrix>;

Indices gatherCells(const Assembly& A, const Teuchos::Array<int>& local) {
  if (local.size() * A.blockSize != static_cast<long>(A.rows.size()))
    throw std::logic_error("the list does not have one item for each local cell");
  Indices all(A.numbering.size() / A.blockSize);
  for (int cell = 0; cell < local.size(); ++cell) all[A.rows[cell * A.blockSize] / A.blockSize] = local[cell];
  MPI_Allreduce(MPI_IN_PLACE, all.data(), static_cast<int>(all.size()), MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  return all;
}

}  // namespace

struct Subject::State {
  std::optional<Assembly> A;
  Tested M;
  std::map<std::string, RCP<Vectors>> vectors;

  State() { takeExecution(); }
  State(const Matrix& matrix, const Layout& layout) : A(std::in_place, matrix, layout), M(A->matrix) {
    takeExecution();
  }

  void takeExecution() {
    if (const char* where = std::getenv("ISCHUR_TEST_EXECUTION"))
      M.setParameters(Teuchos::ParameterList().set("ischur: execution", where));
  }

  template <class Plain>
  void put(Teuchos::ParameterList& list, const std::string& key, const Plain& value) {
    list.set(key, value);
  }

  void put(Teuchos::ParameterList& list, const std::string& key, const Indices& partition) {
    Teuchos::Array<int> local;
    for (const int row : A->rows)
      if (row % A->blockSize == 0) local.push_back(partition[row / A->blockSize]);
    list.set(key, local);
  }

  void put(Teuchos::ParameterList& list, const std::string& key, const Dense& whole) {
    const auto map =
        key == "ischur: restriction weights" ? A->matrix->getRangeMap() : A->matrix->getDomainMap();
    const auto X = vectors[key] = A->numbering.scatter(whole, map);
    if (key == "ischur: coarse vectors" || key == "ischur: near null space")
      list.set(key, X.getConst());
    else
      list.set(key, X->getVector(0));
  }

  void put(Teuchos::ParameterList& list, const std::string& key, const CoarseSolver& solver) {
    list.set(key, rcp(new Tested::coarse_solver_type([solver](const RCP<CrsMatrix>& coarse) {
               return RCP<const Operator>(new DenseOperator(*coarse, solver));
             })));
  }
};

Parameters operator+(const Parameters& first, Parameters more) {
  more.insert(first.begin(), first.end());
  return more;
}

Subject::Subject() : state_(std::make_unique<State>()) {}

Subject::Subject(const Matrix& A, const Parameters& parameters, const Layout& layout)
    : state_(std::make_unique<State>(A, layout)) {
  if (!parameters.empty()) setParameters(parameters);
}

Subject::~Subject() = default;

void Subject::setParameters(const Parameters& parameters) {
  Teuchos::ParameterList list;
  for (const auto& item : parameters)
    std::visit([&](const auto& value) { state_->put(list, "ischur: " + item.first, value); }, item.second);
  state_->M.setParameters(list);
}

void Subject::setMatrix(const Matrix& A, const Layout& layout) {
  state_->M.setMatrix(state_->A.emplace(A, layout).matrix);
}

void Subject::setNullMatrix() { state_->M.setMatrix(Teuchos::null); }

void Subject::replaceMatrix(const Matrix& A, const Layout& layout) {
  state_->M.replaceMatrix(state_->A.emplace(A, layout).matrix);
}

void Subject::setValues(const Matrix& A) { state_->A->setValues(A); }

void Subject::setVectors(const std::string& key, const Dense& vectors) {
  state_->A->numbering.scatter(vectors, *state_->vectors.at("ischur: " + key));
}

void Subject::resumeFill() { state_->A->resumeFill(); }
void Subject::initialize() { state_->M.initialize(); }

Subject& Subject::compute() {
  state_->M.compute();
  return *this;
}

Dense Subject::apply(const Dense& X, const Call& call, const Dense& Y) const {
  return Application(state_->M, X.columns(), call).run(state_->A->numbering, X, Y);
}

Dense Subject::multiply(const Dense& X, const Call& call, const Dense& Y) const {
  return Application(*state_->M.getOperator(), X.columns(), call).run(state_->A->numbering, X, Y);
}

Dense Subject::startingGuess(const Dense& B) const {
  const Numbering& numbering = state_->A->numbering;
  Vectors X(state_->M.getRangeMap(), B.columns());
  X.putScalar(notANumber);
  state_->M.computeStartingGuess(*numbering.scatter(B, state_->M.getDomainMap()), X);
  return numbering.gather(X);
}

void Subject::applyMisshapen(int columnsOfX, int columnsOfY, int missingRows) const {
  Indices rows = state_->A->rows;
  if (rank() == ranks() - 1) rows.resize(rows.size() - missingRows);
  const Vectors X(state_->A->numbering.mapOf(rows), columnsOfX);
  Vectors Y(state_->M.getRangeMap(), columnsOfY);
  state_->M.apply(X, Y);
}

long long Subject::allocationsOfApply(int columns, const Call& call) const {
  const Application application(state_->M, columns, call);
  const Dense X = randomVectors(state_->A->numbering.size(), columns);
  application.run(state_->A->numbering, X, X);
  const long long before = allocations();
  application.call();
  return allocations() - before;
}

Solution Subject::solve(const Dense& B, const SolveOptions& options) const {
  const Assembly& A = *state_->A;
  Vectors X(A.matrix->getDomainMap(), B.columns());
  X.putScalar(notANumber);
  const SolveResult result =
      iSchur::solve(state_->M, X, *A.numbering.scatter(B, A.matrix->getRangeMap()), options);
  return {result, A.numbering.gather(X)};
}

Solution Subject::solveWithBelos(const Dense& B, Side side) const {
  const Assembly& A = *state_->A;
  const auto X = rcp(new Vectors(A.matrix->getDomainMap(), B.columns()));
  const auto problem = rcp(new Belos::LinearProblem<double, Vectors, Operator>(
      A.matrix, X, A.numbering.scatter(B, A.matrix->getRangeMap())));
  const RCP<const Operator> M = Teuchos::rcpFromRef(state_->M);
  if (side == Side::Left)
    problem->setLeftPrec(M);
  else
    problem->setRightPrec(M);
  problem->setProblem();

  const auto list = Teuchos::parameterList();
  list->set("Convergence Tolerance", 1e-10)
      .set("Flexible Gmres", side == Side::Flexible)
      .set("Num Blocks", 100);
  const auto solver = Belos::SolverFactory<double, Vectors, Operator>().create("Block GMRES", list);
  solver->setProblem(problem);
  Solution solution;
  solution.converged = solver->solve() == Belos::Converged;
  solution.iterations = solver->getNumIters();
  solution.X = A.numbering.gather(*X);
  return solution;
}

Status Subject::status() const {
  const Tested& M = state_->M;
  const bool hasMatrix = state_->A && M.getMatrix() == state_->A->matrix;
  return {hasMatrix,       M.isInitialized(),     M.isComputed(),     M.getNumInitialize(), M.getNumCompute(),
          M.getNumApply(), M.getInitializeTime(), M.getComputeTime(), M.getApplyTime()};
}

bool Subject::hasTranspose() const { return state_->M.hasTransposeApply(); }
bool Subject::isVariable() const { return state_->M.isVariable(); }

bool Subject::mapsFitTheMatrix() const {
  const RowMatrix& A = *state_->A->matrix;
  return state_->M.getDomainMap()->isSameAs(*A.getRangeMap()) &&
         state_->M.getRangeMap()->isSameAs(*A.getDomainMap());
}

RowSets Subject::rowSets() const {
  const auto sorted = [&](const RCP<const Map>& map) {
    Indices rows = state_->A->numbering.rowsOf(*map);
    std::sort(rows.begin(), rows.end());
    return rows;
  };
  const Tested& M = state_->M;
  return {sorted(M.getInteriorMap()), sorted(M.getInterfaceMap()), sorted(M.getExtendedInterfaceMap())};
}

Indices Subject::partition() const { return gatherCells(*state_->A, state_->M.getPartition()); }
Report Subject::report() const { return state_->M.getReport(); }
std::string Subject::description() const { return state_->M.description(); }

std::string Subject::describe(int level) const {
  std::ostringstream text;
  state_->M.describe(*Teuchos::fancyOStream(Teuchos::rcpFromRef(text)),
                     static_cast<Teuchos::EVerbosityLevel>(level));
  return text.str();
}

bool hasLongIds() { return sizeof(Map::global_ordinal_type) == 8; }

int blockSizeOf(const Matrix& A, const Layout& layout) { return findBlockSize(*Assembly(A, layout).matrix); }

Indices partitionOf(const Matrix& A, int parts, const Layout& layout) {
  const Assembly assembly(A, layout);
  return gatherCells(assembly,
                     iSchur::partition(*assembly.matrix, parts,
                                       Teuchos::ParameterList().set("ischur: block size", A.blockSize)));
}

}  // namespace iSchur::Test
