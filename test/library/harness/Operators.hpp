// Calling a Tpetra::Operator, and being one. For Subject.cpp alone.
#pragma once

#include <limits>
#include <stdexcept>

#include "library/harness/Assembly.hpp"
#include "library/harness/Subject.hpp"

namespace iSchur::Test {

using Operator = Tpetra::Operator<double>;

constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();

/// One call of apply(), with its vectors laid out as a Call says.
class Application {
 public:
  Application(const Operator& M, int columns, const Call& call) : M_(M), call_(call) {
    const auto from = call.transpose ? M.getRangeMap() : M.getDomainMap();
    const auto to = call.transpose ? M.getDomainMap() : M.getRangeMap();
    if (call.arguments == Arguments::ShiftedColumns) {
      Vectors both(from, columns + 1);
      X_ = both.subViewNonConst(Teuchos::Range1D(0, columns - 1));
      Y_ = both.subViewNonConst(Teuchos::Range1D(1, columns));
    } else {
      X_ = make(from, columns);
      Y_ = call.arguments == Arguments::Same ? X_ : make(to, columns);
    }
  }

  void call() const {
    M_.apply(*X_, *Y_, call_.transpose ? Teuchos::TRANS : Teuchos::NO_TRANS, call_.alpha, call_.beta);
  }

  /// Where X and Y share memory, it holds X.
  Dense run(const Numbering& numbering, const Dense& X, const Dense& Y) const {
    numbering.scatter(Y.columns() > 0 ? Y : Dense(X.rows(), X.columns(), notANumber), *Y_);
    numbering.scatter(X, *X_);
    call();
    Dense result = numbering.gather(*Y_);
    const bool shared = call_.arguments == Arguments::Same || call_.arguments == Arguments::ShiftedColumns;
    if (!shared && norm(numbering.gather(*X_) - X) > 0) throw std::logic_error("apply() changed X");
    return result;
  }

 private:
  /// What lies around a view is NaN, and spoils any result that reads it.
  RCP<Vectors> make(const RCP<const Map>& map, int columns) const {
    if (call_.arguments == Arguments::ColumnViews) {
      Vectors wide(map, 2 * columns);
      wide.putScalar(notANumber);
      Teuchos::Array<std::size_t> chosen;
      for (int j = columns; j > 0; --j) chosen.push_back(2 * j - 1);
      return wide.subViewNonConst(chosen());
    }
    if (call_.arguments == Arguments::RowViews) {
      const auto unknown = Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
      Vectors tall(rcp(new Map(unknown, localSize(*map) + 5, 0, map->getComm())), columns);
      tall.putScalar(notANumber);
      return tall.offsetViewNonConst(map, 3);
    }
    return rcp(new Vectors(map, columns));
  }

  const Operator& M_;
  Call call_;
  RCP<Vectors> X_, Y_;
};

/// A user's coarse solver: what `solver` makes of the whole matrix `A`.
class DenseOperator : public Operator {
 public:
  DenseOperator(const CrsMatrix& A, const CoarseSolver& solver)
      : map_(A.getDomainMap()),
        numbering_(consecutive(static_cast<int>(A.getGlobalNumRows()), map_->getMinAllGlobalIndex())) {
    const int n = numbering_.size();
    matrix_ = solver(Application(A, n, {}).run(numbering_, Dense::identity(n), Dense()));
  }

  RCP<const Map> getDomainMap() const override { return map_; }
  RCP<const Map> getRangeMap() const override { return map_; }
  bool hasTransposeApply() const override { return true; }

  void apply(const Vectors& X, Vectors& Y, Teuchos::ETransp mode, double alpha, double beta) const override {
    const Dense product = (mode == Teuchos::NO_TRANS ? matrix_ : transpose(matrix_)) * numbering_.gather(X);
    Y.update(alpha, *numbering_.scatter(product, map_), beta);
  }

 private:
  RCP<const Map> map_;
  Numbering numbering_;
  Dense matrix_;
};

}  // namespace iSchur::Test
