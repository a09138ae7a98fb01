// A saved solve runs on the core itself, since it may have wells, a norm or ids that only its door could
// give.
#include <Teuchos_ParameterList.hpp>
#include <numeric>

#include "cli/Console.hpp"
#include "cli/Ranks.hpp"
#include "cli/SavedFolder.hpp"
#include "cli/Settings.hpp"
#include "cli/Subject.hpp"
#include "cli/Text.hpp"
#include "iSchur_Error.hpp"
#include "kernels/Product.hpp"
#include "matrix/Sorted.hpp"
#include "solver/ArrayMatrix.hpp"
#include "solver/Solver.hpp"

namespace iSchur::Cli {
namespace {

using Details::ArrayMatrix, Details::Communicator, Details::Global;

/// Rows with local columns, which ascend, so that the core can read their values in place as it did then.
struct LocalRows {
  LocalRows(const Communicator& comm, const IO::SparseRows& rows, std::size_t b) {
    std::vector<std::int64_t> offsets{0}, columns;
    for (std::size_t first = 0; first < rows.numRows(); first += b) {
      const std::size_t start = columns.size();
      for (std::size_t k = rows.offsets[first]; k < rows.offsets[first + b]; ++k)
        columns.push_back(rows.columns[k] / static_cast<int>(b));
      std::sort(columns.begin() + static_cast<std::ptrdiff_t>(start), columns.end());
      columns.erase(std::unique(columns.begin() + static_cast<std::ptrdiff_t>(start), columns.end()),
                    columns.end());
      offsets.push_back(static_cast<std::int64_t>(columns.size()));
    }
    pattern = ArrayMatrix::toLocal(comm, static_cast<Global>(rows.numRows() / b), offsets.data(),
                                   columns.data(), 0);
    values.resize(columns.size() * b * b);
    for (std::size_t cell = 0; cell + 1 < offsets.size(); ++cell) {
      int *const first = pattern.columns.data() + offsets[cell], *const last = pattern.columns.data() +
                                                                               offsets[cell + 1];
      const std::vector<int> local(first, last);
      std::sort(first, last);
      const std::int64_t* global = columns.data() + offsets[cell];
      for (std::size_t r = 0; r < b; ++r) {
        for (std::size_t k = rows.offsets[cell * b + r]; k < rows.offsets[cell * b + r + 1]; ++k) {
          const int column =
              local[std::lower_bound(global, global + local.size(), rows.columns[k] / static_cast<int>(b)) -
                    global];
          const std::size_t entry = std::lower_bound(first, last, column) - pattern.columns.data();
          values[(entry * b + r) * b + rows.columns[k] % b] = rows.values[k];
        }
      }
    }
  }

  ArrayMatrix::Pattern pattern;
  Kernels::LargeVector<double> values;
};

/// What the true product adds to that with the matrix.
class Wells {
 public:
  Wells(const Communicator& comm, const IO::SparseRows& rows)
      : rows_(comm, rows, 1),
        plan_({comm, static_cast<Global>(rows.numRows())}, rows_.pattern.others, 1),
        fetched_(rows_.pattern.others.size()) {
    for (std::size_t row = 0; row < rows.numRows(); ++row)
      if (rows.offsets[row] < rows.offsets[row + 1]) filled_.push_back(row);
  }

  void add(const double* x, double* y) {
    plan_.fetch(x, fetched_.data());
    const std::size_t own = rows_.pattern.offsets.size() - 1;
    for (const std::size_t row : filled_) {
      for (std::size_t k = rows_.pattern.offsets[row]; k < rows_.pattern.offsets[row + 1]; ++k) {
        const std::size_t column = rows_.pattern.columns[k];
        y[row] += rows_.values[k] * (column < own ? x[column] : fetched_[column - own]);
      }
    }
  }

 private:
  LocalRows rows_;
  Details::Plan plan_;
  std::vector<double> fetched_;
  std::vector<std::size_t> filled_;
};

template <class T>
std::optional<std::vector<T>> vectorOf(const SavedFolder& folder, const std::string& name) {
  if (!folder.has(name)) return std::nullopt;
  const IO::DenseColumns share = folder.vectors(name);
  return std::vector<T>(share.values.data(), share.values.data() + share.rows);
}

Details::Vectors vectorsOf(const SavedFolder& folder, const std::string& name) {
  const IO::DenseColumns share = folder.has(name) ? folder.vectors(name) : IO::DenseColumns();
  Details::Vectors all;
  for (std::size_t k = 0; k < share.columns; ++k)
    all.emplace_back(share.values.data() + k * share.rows, share.values.data() + (k + 1) * share.rows);
  return all;
}

class SavedSubject final : public Subject {
 public:
  SavedSubject(const SavedFolder& folder, const Request& request, const IO::DenseColumns& places)
      : comm_(MPI_COMM_WORLD),
        start_(vectorOf<double>(folder, "start")),
        ids_(vectorOf<Global>(folder, "ids")) {
    const auto& facts = folder.facts();
    const int b = facts.at("stored_in_blocks") ? folder.blockSize() : 0;
    LocalRows rows(comm_, folder.matrix("matrix"), std::max(b, 1));
    values_ = std::move(rows.values);
    matrix_.emplace(comm_, std::move(rows.pattern), b);
    b_ = folder.vectors("rhs").values;
    x_.resize(b_.size());
    sizes_.rows = comm_.sum(static_cast<Global>(matrix_->length()));
    sizes_.entries = comm_.sum(static_cast<Global>(values_.size()));
    sizes_.blockSize = folder.blockSize();
    sizes_.ranks = comm_.size();
    takeStatements(folder, request);

    if (folder.has("wells")) wells_.emplace(comm_, folder.matrix("wells"));
    if (wells_) truth_.complete = [this](const double* x, double* y) { wells_->add(x, y); };
    truth_.isTransposed = facts.at("transposed");
    truth_.isJudgedByHost = !facts.at("norm").at("judged");
    truth_.isShown = true;
    if (request.givenFlags.count("--tol") == 0)
      truth_.balance = facts.at("norm").at("balance"), truth_.enough = facts.at("norm").at("enough");

    origin_.equations = [names = facts.at("equations").get<std::vector<std::string>>()] { return names; };
    std::vector<int> own;
    for (std::size_t axis = 0; axis < 3 && folder.has("places"); ++axis) {
      const std::vector<int> along = folder.handOut(
          {places.values.data() + axis * places.rows, places.values.data() + (axis + 1) * places.rows});
      own.resize(3 * along.size());
      for (std::size_t cell = 0; cell < along.size(); ++cell) own[3 * cell + axis] = along[cell];
    }
    origin_.places = [own] { return own; };
  }

  void initialize(const Teuchos::ParameterList& parameters) override {
    solver_.emplace();
    solver_->setOrigin(origin_);
    solver_->setParameters(parameters);
    solver_->initialize(input());
  }
  void compute() override { solver_->compute(input()); }

  SolveResult solve(SolveOptions options) override {
    options.useInitialGuess = start_.has_value();
    if (start_) x_ = *start_;
    return solver_->solve(b_.data(), x_.data(), options, truth_);
  }

  Report report() const override { return solver_->isComputed() ? solver_->report() : sizes_; }

  IO::DenseColumns solution() const override {
    return {static_cast<std::size_t>(sizes_.rows), 1, gather(x_)};
  }
  std::vector<double> residual() const override {
    std::vector<double> r(x_.size());
    solver_->multiply(x_.data(), r.data(), truth_.isTransposed);
    if (wells_) truth_.complete(x_.data(), r.data());
    Kernels::update(r.size(), 1, b_.data(), -1, r.data());
    return gather(std::move(r));
  }

 private:
  void takeStatements(const SavedFolder& folder, const Request& request) {
    if (folder.has("partition")) data_.partition = folder.partition();
    data_.rowCells = vectorOf<Global>(folder, "row-cells");
    data_.rowKinds = vectorOf<int>(folder, "row-kinds");
    data_.fieldNames = folder.facts().at("field_names").get<std::vector<std::string>>();
    data_.filter = vectorOf<double>(folder, "filter");
    data_.coarseVectors = vectorsOf(folder, "coarse-vectors");
    data_.nearNullSpace = vectorsOf(folder, "near-null-space");
    if (const auto weights = vectorOf<double>(folder, "weights"); weights && !request.dropsWeights)
      data_.weights = [weights] { return *weights; };
  }

  Details::Input input() const {
    Details::Input own = matrix_->withValues(values_.data());
    own.data = [this] { return data_; };
    if (ids_) own.userId = [this](std::size_t row) { return (*ids_)[row]; };
    return own;
  }

  Communicator comm_;
  Kernels::LargeVector<double> values_;
  std::optional<ArrayMatrix> matrix_;
  std::optional<Wells> wells_;
  std::vector<double> b_, x_;
  std::optional<std::vector<double>> start_;
  std::optional<std::vector<Global>> ids_;
  Details::UserData data_;
  Details::TrueSystem truth_;
  Details::Origin origin_;
  Report sizes_;
  std::optional<Details::Solver> solver_;
};

std::string describe(const nlohmann::ordered_json& facts) {
  const auto &result = facts.at("result"), &origin = facts.at("origin");
  std::string text = origin.value("date", "").empty() ? ""
                                                      : "Newton step " + origin.value("newton_step", "") +
                                                            " at " + origin.value("date", "") + ": ";
  text +=
      counted(result.at("iterations"), "iteration") + " on " +
      counted(static_cast<long long>(facts.at("rows_of_ranks").size()), "rank") +
      (result.at("converged") ? ", converged" : ", not converged: " + result.at("reason").get<std::string>());
  for (const auto& part : facts.at("lacks")) text += ". The folder lacks " + part.get<std::string>();
  return text;
}

Job open(Request& request, Outcome& outcome) {
  const SavedFolder folder(request.source);
  const auto& facts = folder.facts();
  outcome.saved = describe(facts);
  const auto parameters = std::make_shared<Teuchos::ParameterList>();
  for (const auto& [key, value] : facts.at("settings").items())
    parameters->set(key, value.get<std::string>());
  parameters->setParameters(settleParameters(request));
  SolveOptions& options = request.solve;
  const auto isOpen = [&](const char* flag) { return request.givenFlags.count(flag) == 0; };
  if (isOpen("--solver")) options.solver = krylovNamed(facts.at("solver")).value_or(Krylov::Gmres);
  if (isOpen("--restart")) options.restart = facts.at("restart");
  if (isOpen("--tol")) options.tolerance = facts.at("tolerance");
  if (isOpen("--max-iterations")) options.maxIterations = facts.at("max_iterations");
  // The subdomains may go by the threads.
  constexpr int mostThreads = 256;
  if (folder.hasSameRanks() && std::getenv("OMP_NUM_THREADS") == nullptr)
    Kernels::useThreads(std::clamp(facts.at("threads").get<int>(), 1, mostThreads));
  if (folder.has("places")) outcome.places = folder.ofAllCells("places");
  onRoot([&] {
    if (folder.has("places") && outcome.places.columns != 3)
      throw Error(request.source.matrix + ": places.mtx must have 3 columns");
  });
  return {std::make_unique<SavedSubject>(folder, request, outcome.places), parameters, options};
}

}  // namespace

Job openSavedSolve(Request& request, Outcome& outcome) {
  const Source& source = request.source;
  if (request.action != Action::Solve && request.action != Action::Tune)
    throw Error(source.matrix +
                ": a saved solve is for solve and tune. Give this command the matrix.mtx in it.");
  if (!(source.rhs + source.initial + source.rowCells + source.rowKinds + source.fields +
        source.partitionFile)
           .empty())
    throw Error(source.matrix +
                ": a saved solve has its own vectors, fields and partition. To give others, solve the "
                "matrix.mtx in it.");
  Job job;
  try {
    outcome.seconds.read = timed([&] { job = open(request, outcome); });
  } catch (const nlohmann::json::exception& error) {  // all ranks have the same text
    throw Error(source.matrix + "/solve.json: " + error.what());
  }
  return job;
}

}  // namespace iSchur::Cli
