#include "saving/SavedSolve.hpp"

#include "base/MatrixMarket.hpp"
#include "base/Messages.hpp"
#include "iSchur_Error.hpp"
#include "krylov/TrialSolve.hpp"
#include "parameters/Parse.hpp"
#include "report/Json.hpp"
#include "report/ReportJson.hpp"
#include "saving/NewFolder.hpp"

namespace iSchur::Details {
namespace {

using namespace Json;

class Writer {
 public:
  Writer(const SavedSolve& solve, NewFolder& folder)
      : s_(solve),
        A_(*solve.cells.matrix()),
        comm_(A_.comm()),
        firstRow_(A_.cells().first() * A_.blockSize()),
        folder_(folder) {}

  void writeAll() {
    writeMatrix();
    writeWells();
    writeArray("rhs", A_.numRows(), 1, [&](std::size_t i, std::size_t) { return s_.b[i]; });
    if (s_.options.useInitialGuess)
      writeArray("start", A_.numRows(), 1, [&](std::size_t i, std::size_t) { return s_.start[i]; });
    writeStatements();
    const std::vector<int> places = s_.origin.places ? s_.origin.places() : std::vector<int>();
    if (comm_.any(!places.empty()))
      writeArray("places", places.size() / 3, 3,
                 [&](std::size_t i, std::size_t axis) { return places[3 * i + axis]; });
    folder_.begin("solve.json", object(describe(), ",\n ") + "\n");
  }

 private:
  void begin(const std::string& name, const std::string& header) {
    folder_.begin(files_.emplace_back(name + ".mtx"), header);
  }

  void beginMatrix(const std::string& name, std::size_t entries, int blockSize) {
    const Global rows = A_.cells().globalSize() * A_.blockSize();
    begin(name, MatrixMarket::matrixHeader(rows, rows, comm_.sum(static_cast<Global>(entries)), blockSize));
  }

  template <class ValueAt>
  void writeArray(const std::string& name, std::size_t rows, std::size_t columns, const ValueAt& valueAt) {
    begin(name,
          MatrixMarket::arrayHeader(comm_.sum(static_cast<Global>(rows)), static_cast<Global>(columns)));
    for (std::size_t column = 0; column < columns; ++column)
      folder_.add(rows, [&](std::size_t i, std::string& text) {
        MatrixMarket::append(text, '\n', valueAt(i, column));
      });
  }

  template <class T>
  void writeVector(const std::string& name, const std::optional<std::vector<T>>& values) {
    if (values) writeArray(name, values->size(), 1, [&](std::size_t i, std::size_t) { return (*values)[i]; });
  }

  void writeVectors(const std::string& name, const Vectors& vectors) {
    if (!vectors.empty())
      writeArray(name, A_.numRows(), vectors.size(),
                 [&](std::size_t i, std::size_t k) { return vectors[k][i]; });
  }

  /// Just the entries that the user stores, since the choices go by the pattern too.
  void writeMatrix() {
    const Kernels::BlockMatrix& local = A_.local();
    std::vector<char> stored;
    comm_.agree([&] { stored = s_.cells.storedValues(); });
    beginMatrix("matrix", local.numValues() - std::count(stored.begin(), stored.end(), 0),
                s_.cells.entryBlockSize());
    folder_.add(A_.numRows(), [&, b = A_.blockSize()](std::size_t row, std::string& text) {
      const auto cell = static_cast<Index>(row / b), r = static_cast<Index>(row % b);
      for (Index entry = local.begin(cell); entry < local.end(cell); ++entry)
        for (int c = 0; c < b; ++c)
          if (stored.empty() || stored[(static_cast<std::size_t>(entry) * b + r) * b + c] != 0)
            MatrixMarket::appendEntry(text, firstRow_ + static_cast<Global>(row),
                                      A_.globalCell(local.column(entry)) * b + c,
                                      local.block(cell, entry)(r, c));
    });
  }

  void writeWells() {
    const std::vector<Origin::Term> terms = s_.origin.wells ? s_.origin.wells() : std::vector<Origin::Term>();
    if (!isTheTrueProduct(terms)) lacks_.emplace_back("the operator, for which the matrix only stands");
    if (!comm_.any(!terms.empty())) return;
    beginMatrix("wells", terms.size(), 0);
    folder_.add(terms.size(), [&](std::size_t i, std::string& text) {
      MatrixMarket::appendEntry(text, firstRow_ + static_cast<Global>(terms[i].row),
                                firstRow_ + static_cast<Global>(terms[i].column), terms[i].value);
    });
  }

  /// Whether the matrix and these terms give it, for a vector of noise.
  bool isTheTrueProduct(const std::vector<Origin::Term>& terms) const {
    const TrueSystem& truth = s_.truth;
    if (!truth.product && !truth.complete) return true;
    std::vector<double> x(A_.numRows()), ours(x.size()), sizes(x.size(), 1.0), allowed(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = noise(A_, i);
    truth.isTransposed ? A_.multiplyTranspose(x.data(), ours.data()) : A_.multiply(x.data(), ours.data());
    A_.multiplyMagnitudes(sizes.data(), allowed.data(), truth.isTransposed);
    std::vector<double> theirs = ours;
    (truth.product ? truth.product : truth.complete)(x.data(), theirs.data());
    for (const auto& [row, column, value] : terms)
      ours[row] += value * x[column], allowed[row] += std::abs(value);
    bool differs = false;
    for (std::size_t i = 0; i < x.size(); ++i)
      differs = differs || std::abs(theirs[i] - ours[i]) > std::sqrt(truth.precision) * allowed[i];
    return !comm_.any(differs);
  }

  void writeStatements() {
    const UserData& data = s_.data;
    writeVector("partition", data.partition);
    writeVector("row-cells", data.rowCells);
    writeVector("row-kinds", data.rowKinds);
    writeVector("filter", data.filter);
    writeVectors("coarse-vectors", data.coarseVectors);
    writeVectors("near-null-space", data.nearNullSpace);
    if (data.weights) writeVector("weights", std::optional(data.weights()));
    if (data.coarseSolver) lacks_.emplace_back("the program's own coarse solver");
    bool differs = false;
    for (std::size_t i = 0; i < A_.numRows(); ++i)
      differs = differs || s_.cells.userId()(i) != firstRow_ + static_cast<Global>(i);
    if (comm_.any(differs))
      writeArray("ids", A_.numRows(), 1, [&](std::size_t i, std::size_t) { return s_.cells.userId()(i); });
  }

  Members describe() const {
    Members settings, facts;
    for (const auto& [key, value] : s_.settings)
      if (const std::string own = splitFieldKey(key).key; own.rfind("ischur: save ", 0) != 0)
        settings.emplace_back(key, Json::quoted(choiceName(toOptions({{own, value}}), own)));
    if (s_.origin.facts)
      for (const auto& [name, text] : s_.origin.facts()) facts.emplace_back(name, Json::quoted(text));
    const char* const solvers[] = {"gmres", "bicgstab", "cg"};
    const TrueSystem& truth = s_.truth;
    return {{"format", whole(savedFormat)},
            {"origin", object(facts)},
            {"files", joined(files_, Json::quoted)},
            {"lacks", joined(lacks_, Json::quoted)},
            {"rows_of_ranks", joined(comm_.allGather(static_cast<Global>(A_.numRows())), whole)},
            {"threads", whole(comm_.max(Global{Kernels::concurrency()}))},
            {"block_size", whole(s_.run)},
            {"stored_in_blocks", Json::truth(s_.cells.entryBlockSize() > 0)},
            {"equations",
             joined(s_.origin.equations ? s_.origin.equations() : std::vector<std::string>(), Json::quoted)},
            {"field_names", joined(s_.data.fieldNames, Json::quoted)},
            {"settings", object(settings)},
            {"solver", Json::quoted(solvers[static_cast<int>(s_.options.solver)])},
            {"restart", whole(s_.options.restart)},
            {"tolerance", real(s_.options.tolerance)},
            {"max_iterations", whole(s_.options.maxIterations)},
            {"transposed", Json::truth(truth.isTransposed)},
            {"norm", object({{"judged", Json::truth(!truth.isJudgedByHost)},
                             {"balance", real(truth.balance)},
                             {"enough", real(truth.enough)}})},
            {"result", toJson(s_.result)},
            {"report", s_.report != nullptr ? toJson(*s_.report) : "null"}};
  }

  const SavedSolve& s_;
  const DistributedMatrix& A_;
  const Communicator& comm_;
  Global firstRow_;
  NewFolder& folder_;
  std::vector<std::string> files_, lacks_;
};

}  // namespace

std::string SavedSolve::writeInto(const std::string& parent, int count) const {
  try {
    NewFolder folder(cells.matrix()->comm(), parent, count);
    Writer(*this, folder).writeAll();
    const std::string path = folder.commit();
    return "The solve is saved in " + (path.empty() ? parent : path) + ".";
  } catch (const Error& error) {
    return "The solve is not saved in " + parent + ": " + withoutLibraryName(error.what()) + ".";
  }
}

}  // namespace iSchur::Details
