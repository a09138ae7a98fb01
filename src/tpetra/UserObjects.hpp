// The parameters that are Tpetra objects, arrays or functions.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "base/UserData.hpp"
#include "iSchur_Preconditioner.hpp"
#include "parameters/Parse.hpp"
#include "parameters/Table.hpp"
#include "tpetra/VectorMaps.hpp"

namespace iSchur::Details {

/// Hands a coarse matrix to the user's function as a CrsMatrix.
template <class RowMatrix>
class UserSolver : public Method {
  using Public = Preconditioner<RowMatrix>;
  using GO = typename Public::global_ordinal_type;

 public:
  UserSolver(MatrixPtr A, const Teuchos::RCP<const Teuchos::Comm<int>>& comm,
             typename Public::coarse_solver_type make)
      : A_(std::move(A)),
        make_(std::move(make)),
        map_(new
             typename Public::map_type(A_->cells().globalSize() * A_->blockSize(), A_->numRows(), 0, comm)),
        r_(map_, 1),
        z_(map_, 1) {}

  void compute() override {
    const auto matrix = toCrsMatrix();
    std::exception_ptr failure;
    try {
      solver_ = make_(matrix);
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    A_->comm().agree([&] {
      if (failure) std::rethrow_exception(failure);
      if (solver_.is_null()) throw Error("iSchur: \"ischur: coarse solver\" returned no operator.");
    });
  }

  void apply(In r, Out z) const override { run(r, z, Teuchos::NO_TRANS); }
  void applyTranspose(In r, Out z) const override { run(r, z, Teuchos::TRANS); }
  bool hasTranspose() const override { return solver_.is_null() || solver_->hasTransposeApply(); }
  void tally(Tally& /*tally*/) const override {}

 private:
  Teuchos::RCP<typename Public::crs_matrix_type> toCrsMatrix() const {
    const Kernels::BlockMatrix& local = A_->local();
    const int b = local.blockSize;
    std::vector<std::size_t> lengths(A_->numRows());
    for (std::size_t row = 0; row < lengths.size(); ++row)
      lengths[row] = std::size_t{1} * (local.end(row / b) - local.begin(row / b)) * b;
    const auto matrix = Teuchos::rcp(
        new typename Public::crs_matrix_type(map_, Teuchos::ArrayView<const std::size_t>(lengths)));
    std::vector<GO> columns;
    std::vector<double> values;
    for (int row = 0; row < static_cast<int>(lengths.size()); ++row) {
      columns.clear();
      values.clear();
      for (Index entry = local.begin(row / b); entry < local.end(row / b); ++entry) {
        for (int c = 0; c < b; ++c) {
          columns.push_back(static_cast<GO>(A_->globalCell(local.column(entry)) * b + c));
          values.push_back(local.block(row / b, entry)(row % b, c));
        }
      }
      matrix->insertGlobalValues(map_->getGlobalElement(row), static_cast<int>(columns.size()), values.data(),
                                 columns.data());
    }
    matrix->fillComplete();
    return matrix;
  }

  void run(const double* r, double* z, Teuchos::ETransp mode) const {
    std::copy_n(r, A_->numRows(), r_.getLocalViewHost(Tpetra::Access::OverwriteAll).data());
    z_.putScalar(0);
    solver_->apply(r_, z_, mode);
    std::copy_n(z_.getLocalViewHost(Tpetra::Access::ReadOnly).data(), A_->numRows(), z);
  }

  MatrixPtr A_;
  typename Public::coarse_solver_type make_;
  Teuchos::RCP<const typename Public::map_type> map_;
  Teuchos::RCP<const typename Public::operator_type> solver_;
  mutable typename Public::multivector_type r_, z_;
};

template <class RowMatrix>
class UserObjects {
  using Public = Preconditioner<RowMatrix>;
  using MultiVector = typename Public::multivector_type;
  using Vector = Tpetra::Vector<double, typename Public::local_ordinal_type,
                                typename Public::global_ordinal_type, typename Public::node_type>;
  using Solver = typename Public::coarse_solver_type;

 public:
  /// Takes those that `list` has. A null pointer withdraws one, as does an array that is empty on all
  /// ranks.
  void read(const Teuchos::ParameterList& list) {
    readArray<int>(list, "ischur: partition", partition_);
    readArray<int, long, long long>(list, "ischur: row cells", rowCells_);
    readArray<int>(list, "ischur: row kinds", rowKinds_);
    readArray<std::string>(list, "ischur: field names", fieldNames_);
    const char* const vector = "Teuchos::RCP to a Tpetra vector of the matrix's types";
    readPointer<MultiVector, Vector>(list, "ischur: coarse vectors", vector, coarseVectors_);
    readPointer<MultiVector, Vector>(list, "ischur: near null space", vector, nearNullSpace_);
    readPointer<MultiVector, Vector>(list, "ischur: restriction weights", vector, weights_);
    readPointer<MultiVector, Vector>(list, "ischur: filter vector", vector, filter_);
    readPointer<Solver, Solver>(list, "ischur: coarse solver", "Teuchos::RCP<coarse_solver_type>", solver_);
    for (const auto& item : list) {
      const std::string& key = item.first;
      const auto [field, own] = splitFieldKey(key);
      if (field && own == "ischur: near null space")
        readPointer<MultiVector, Vector>(list, key, vector, fieldNullSpaces_[*field]);
      if (!list.isSublist(key) || !fieldOfSublist(key)) continue;
      for (const char* inner : {"ischur: near null space", "near null space"})
        if (list.sublist(key).isParameter(inner))
          readPointer<MultiVector, Vector>(list.sublist(key), inner, vector,
                                           fieldNullSpaces_[*fieldOfSublist(key)]);
    }
  }

  bool operator==(const UserObjects& other) const {
    return partition_ == other.partition_ && rowCells_ == other.rowCells_ && rowKinds_ == other.rowKinds_ &&
           fieldNames_ == other.fieldNames_ && fieldNullSpaces_ == other.fieldNullSpaces_ &&
           coarseVectors_.get() == other.coarseVectors_.get() &&
           nearNullSpace_.get() == other.nearNullSpace_.get() && weights_.get() == other.weights_.get() &&
           filter_.get() == other.filter_.get() && solver_.get() == other.solver_.get();
  }

  /// Collective. `maps` outlives the result, and is there whenever its weights are read.
  UserData toData(const std::optional<VectorMaps<RowMatrix>>& maps,
                  const Teuchos::RCP<const Teuchos::Comm<int>>& comm) const {
    const Communicator& ranks = maps->range.comm();
    const auto columns = [](const auto& X) {
      return X.is_null() ? Global{0} : static_cast<Global>(X->getNumVectors());
    };
    const Global vectors = (columns(nearNullSpace_) << 30) + columns(coarseVectors_);
    const Global given = ((vectors * 2 + weights_.is_null()) * 2 + filter_.is_null()) * 2 + solver_.is_null();
    if (ranks.max(given) != -ranks.max(-given))
      throw Error(
          "iSchur: coarse vectors, a near null space, weights, a filter vector or a coarse solver must be "
          "given alike on all "
          "ranks.");
    UserData data;
    if (ranks.any(!partition_.empty())) data.partition = partition_;
    if (ranks.any(!rowCells_.empty())) data.rowCells = rowCells_;
    if (ranks.any(!rowKinds_.empty())) data.rowKinds = rowKinds_;
    data.fieldNames = fieldNames_;
    for (const auto& [field, vectors] : fieldNullSpaces_) {
      for (Global j = 0; j < columns(vectors); ++j) {
        const auto column = vectors->getData(j);
        std::copy_n(column.get(), vectors->getLocalLength(),
                    std::back_inserter(data.fieldNullSpaces[field].values));
        data.fieldNullSpaces[field].count = j + 1;
      }
    }
    if (!coarseVectors_.is_null())
      data.coarseVectors = readFinite(maps->domain, *coarseVectors_, "\"ischur: coarse vectors\"", false);
    if (!nearNullSpace_.is_null())
      data.nearNullSpace = readFinite(maps->domain, *nearNullSpace_, "\"ischur: near null space\"", false);
    if (!filter_.is_null())
      data.filter = readFinite(maps->domain, *filter_, "\"ischur: filter vector\"", true)[0];
    if (!weights_.is_null())
      data.weights = [&maps, given = weights_] {
        return readFinite(maps->range, *given, "\"ischur: restriction weights\"", true)[0];
      };
    if (!solver_.is_null())
      data.coarseSolver = [comm, make = *solver_](const MatrixPtr& A) {
        return std::make_unique<UserSolver<RowMatrix>>(A, comm, make);
      };
    return data;
  }

 private:
  static Error wrongType(const std::string& key, const Teuchos::ParameterEntry& entry,
                         const std::string& wanted) {
    return Error("iSchur: \"" + key + "\" must be a " + wanted + ", but is a " + entry.getAny().typeName() +
                 ".");
  }

  template <class... Numbers, class T>
  static void readArray(const Teuchos::ParameterList& list, const std::string& key, std::vector<T>& target) {
    const Teuchos::ParameterEntry* entry = list.getEntryPtr(key);
    const auto take = [&](auto array) {
      if (!entry->isType<decltype(array)>()) return false;
      const auto& numbers = Teuchos::getValue<decltype(array)>(*entry);
      target.assign(numbers.begin(), numbers.end());
      return true;
    };
    if (entry != nullptr && !(... || (take(Teuchos::Array<Numbers>()) || take(Teuchos::ArrayRCP<Numbers>()))))
      throw wrongType(key, *entry, parameterFor(key).names.front());
  }

  template <class Base, class Derived>
  static void readPointer(const Teuchos::ParameterList& list, const std::string& key, const char* wanted,
                          Teuchos::RCP<const Base>& target) {
    const Teuchos::ParameterEntry* entry = list.getEntryPtr(key);
    const auto take = [&](auto pointer) {
      if (!entry->isType<decltype(pointer)>()) return false;
      target = Teuchos::getValue<decltype(pointer)>(*entry);
      return true;
    };
    using Teuchos::RCP;
    if (entry != nullptr && !take(RCP<const Base>()) && !take(RCP<Base>()) && !take(RCP<const Derived>()) &&
        !take(RCP<Derived>()))
      throw wrongType(key, *entry, wanted);
  }

  static Vectors readFinite(const Side<RowMatrix>& side, const MultiVector& X, const char* name,
                            bool single) {
    Vectors columns = side.read(X, name);
    side.comm().agree([&] {
      if (single && columns.size() != 1)
        throw Error(std::string("iSchur: ") + name + " must have one column.");
      for (const auto& column : columns)
        if (!std::all_of(column.begin(), column.end(), [](double value) { return std::isfinite(value); }))
          throw Error(std::string("iSchur: ") + name + " holds a NaN or an infinity.");
    });
    return columns;
  }

  std::vector<int> partition_, rowKinds_;
  std::vector<Global> rowCells_;
  Teuchos::RCP<const MultiVector> coarseVectors_, nearNullSpace_, weights_, filter_;
  Teuchos::RCP<const Solver> solver_;
  std::vector<std::string> fieldNames_;
  std::map<std::string, Teuchos::RCP<const MultiVector>> fieldNullSpaces_;
};

}  // namespace iSchur::Details
