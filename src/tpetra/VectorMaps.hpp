// From Tpetra's vectors to plain arrays in the order of the rows, and back.
#pragma once

#include <Tpetra_MultiVector.hpp>

#include "kernels/Product.hpp"
#include "parallel/Shuffle.hpp"
#include "tpetra/TpetraRows.hpp"

namespace iSchur::Details {

/// The domain or the range of a matrix: how its vectors get to the order of the rows and back.
template <class RowMatrix>
class Side {
 public:
  using Rows = TpetraRows<RowMatrix>;
  using Map = typename Rows::Map;
  using MultiVector = Tpetra::MultiVector<double, typename Rows::LO, typename Rows::GO, typename Rows::Node>;

  /// Collective. Vectors live on `points`, which is `map` but for a BlockCrsMatrix.
  Side(const Rows& source, const Distribution& rows, const Map& map, Teuchos::RCP<const Map> points)
      : comm_(rows.comm()),
        rows_(source.rows.numRows * std::max(source.rows.entryBlockSize, 1)),
        points_(std::move(points)),
        checked_(points_) {
    if (!comm_.any(&map != source.rowMap.get())) return;
    const auto numbers = source.rowsOf(map, rows);
    bool inOrder = numbers.size() == source.rows.numRows;
    for (std::size_t i = 0; inOrder && i < numbers.size(); ++i)
      inOrder = numbers[i] == rows.first() + static_cast<Global>(i);
    if (!comm_.any(!inOrder)) return;
    const int width = std::max(source.rows.entryBlockSize, 1);
    shuffle_.emplace(rows, std::vector<Global>(numbers.begin(), numbers.end()), width);
    inRowOrder_ = {"iSchur::apply::rows", rows_, nullptr};
  }

  const Communicator& comm() const { return comm_; }
  std::size_t size() const { return localSize(*points_); }

  /// Collective only for a map that it has not just seen.
  void check(const MultiVector& X, const char* name) const {
    if (X.getMap().get() == points_.get() || X.getMap().get() == checked_.get()) return;
    comm_.agree([&] {
      if (X.getLocalLength() != size())
        throw Error(std::string("iSchur: ") + name + " has " + std::to_string(X.getLocalLength()) +
                    " rows on rank " + std::to_string(comm_.rank()) + ", but the matrix needs " +
                    std::to_string(size()) + ".");
    });
    checked_ = X.getMap();
  }

  /// `x` in the order of the rows; valid until this side's next use.
  In toRows(In x) const {
    if (!shuffle_) return x;
    shuffle_->backward(x, inRowOrder_.beside(x));
    return inRowOrder_.beside(x);
  }

  /// Calls write(target) for a vector in the order of the rows, which then goes to `y`.
  template <class Write>
  void fromRows(Out y, const Write& write) const {
    if (!shuffle_) return write(y);
    write(inRowOrder_.beside(y));
    shuffle_->forward(inRowOrder_.beside(y), y);
  }

  /// Collective. The columns of `X`, in the order of the rows.
  std::vector<std::vector<double>> read(const MultiVector& X, const char* name) const {
    check(X, name);
    std::vector<std::vector<double>> columns;
    for (std::size_t j = 0; j < X.getNumVectors(); ++j) {
      const double* column = toRows(X.getData(j).getRawPtr());
      columns.emplace_back(column, column + rows_);
    }
    return columns;
  }

 private:
  Communicator comm_;
  std::size_t rows_;
  Teuchos::RCP<const Map> points_;
  mutable Teuchos::RCP<const Map> checked_;
  std::optional<Shuffle> shuffle_;
  Work inRowOrder_;
};

/// Both sides of a matrix.
template <class RowMatrix>
struct VectorMaps {
  using MultiVector = typename Side<RowMatrix>::MultiVector;

  Side<RowMatrix> domain, range;

  /// Collective.
  VectorMaps(const RowMatrix& A, const TpetraRows<RowMatrix>& source, const Distribution& rows)
      : domain(source, rows, *source.domainMap, A.getDomainMap()),
        range(source, rows, *source.rangeMap, A.getRangeMap()),
        result_("iSchur::apply::result", std::max(domain.size(), range.size()), nullptr) {}

  /// Y = beta Y + alpha F X, where step(x, y) is F in the order of the rows. F takes the range to the domain
  /// if `inverse`, and else the reverse. It takes Tpetra's views on `device`, or for null those on the host.
  template <class Step>
  void apply(Device* device, bool inverse, const MultiVector& X, MultiVector& Y, double alpha, double beta,
             const Step& step) const {
    const Side<RowMatrix>&in = inverse ? range : domain, &out = inverse ? domain : range;
    const std::size_t count = X.getNumVectors();
    if (Y.getNumVectors() != count)
      throw Error("iSchur: X has " + std::to_string(count) + " columns, but Y has " +
                  std::to_string(Y.getNumVectors()) + ".");
    in.check(X, "the input vector");
    out.check(Y, "the output vector");
    const auto run = [&](const auto& viewOfY, const auto& viewOfX) {
      applyToColumns(
          in, out, count, [&](std::size_t j) { return In(column(X, viewOfX, j), device); },
          [&](std::size_t j) { return Out(column(Y, viewOfY, j), device); }, alpha, beta, step);
    };
    // X may be Y, and its view comes first, so that its values are there.
    const auto withViews = [&](const auto& viewOf) {
      const auto viewOfX = viewOf(X, Tpetra::Access::ReadOnly);
      beta == 0 && Y.isConstantStride() ? run(viewOf(Y, Tpetra::Access::OverwriteAll), viewOfX)
                                        : run(viewOf(Y, Tpetra::Access::ReadWrite), viewOfX);
    };
    if (device == nullptr) return withViews([](auto& V, auto access) { return V.getLocalViewHost(access); });
    withViews([](auto& V, auto access) { return V.getLocalViewDevice(access); });
  }

 private:
  template <class X, class Y, class Step>
  void applyToColumns(const Side<RowMatrix>& in, const Side<RowMatrix>& out, std::size_t count, const X& x,
                      const Y& y, double alpha, double beta, const Step& step) const {
    const auto overlap = [&](std::size_t i, std::size_t j) {
      const double *from = x(i).address(), *to = y(j).address();
      return std::less<>()(from, to + out.size()) && std::less<>()(to, from + in.size());
    };

    // Only where a column of Y is a later column of X does anything need saving.
    bool mustSave = false;
    for (std::size_t j = 0; j < count; ++j)
      for (std::size_t later = j + 1; later < count; ++later) mustSave = mustSave || overlap(later, j);
    const Work saved("iSchur::apply::saved", count * in.size());
    for (std::size_t j = 0; mustSave && j < count; ++j)
      Kernels::copy(in.size(), x(j), saved.beside(x(j)) + j * in.size());

    for (std::size_t j = 0; j < count; ++j) {
      const bool direct = alpha == 1 && beta == 0 && !overlap(j, j);
      const Out result = direct ? y(j) : result_.beside(y(j));
      if (alpha == 0) {
        Kernels::fill(out.size(), 0, result);
      } else {
        const In input = in.toRows(mustSave ? In(saved.beside(x(j)) + j * in.size()) : x(j));
        out.fromRows(result, [&](Out output) { step(input, output); });
      }
      if (!direct) Kernels::update(out.size(), alpha, result, beta, y(j));
    }
  }

  template <class View>
  static auto* column(const MultiVector& X, const View& view, std::size_t j) {
    return view.data() +
           (X.isConstantStride() ? j : Tpetra::getMultiVectorWhichVectors(X)[j]) * view.stride(1);
  }

  Work result_;
};

}  // namespace iSchur::Details
