// A blocked operator of Tpetra matrices as one matrix, and an operator on that as one on product vectors.
#pragma once

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_LinearOpDefaultBase.hpp>
#include <Thyra_ProductMultiVectorBase.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_ZeroLinearOpBase.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>
#include <algorithm>
#include <numeric>

#include "iSchur_Error.hpp"
#include "matrix/Sorted.hpp"
#include "tpetra/Compatibility.hpp"

namespace iSchur::Details {

/// Each rank has its rows of the first field, then those of the second, and so on. The fields are the
/// innermost blocks.
template <class LO, class GO, class Node>
class Blocked {
 public:
  using Matrix = Tpetra::CrsMatrix<double, LO, GO, Node>;
  using Operator = Tpetra::Operator<double, LO, GO, Node>;
  using ThyraOperator = Thyra::LinearOpBase<double>;

  /// Not collective.
  explicit Blocked(const ThyraOperator& op) {
    const auto* product = dynamic_cast<const Thyra::ProductVectorSpaceBase<double>*>(op.range().get());
    fits_ = product != nullptr && collect(op, 0, 0, 1, false) && !blocks_.empty() &&
            countFields(*op.range()) == countFields(*op.domain());
    fields_ = countFields(*op.range());
  }

  /// Whether it is made of Tpetra::CrsMatrix objects of these types, which may be scaled, transposed or zero.
  bool fits() const { return fits_; }

  /// Collective. `kinds` gets the field of each local row.
  Teuchos::RCP<const Matrix> merge(Teuchos::Array<int>& kinds) {
    for (Block& block : blocks_)
      if (block.isTransposed)
        block.matrix = Tpetra::RowMatrixTransposer<double, LO, GO, Node>(block.matrix).createTranspose();
    const std::vector<Teuchos::RCP<const Map>> maps = findMaps();
    std::vector<LO> starts;
    kinds.clear();
    for (int field = 0; field < fields_; ++field) {
      starts.push_back(static_cast<LO>(kinds.size()));
      kinds.insert(kinds.end(), localSize(*maps[field]), field);
    }
    const auto rowMap = Teuchos::rcp(new const Map(unknownSize(), kinds.size(), 0, maps[0]->getComm()));

    std::vector<std::vector<GO>> numbers;
    std::vector<GO> columns(kinds.size()), ghosts;
    std::vector<std::size_t> lengths(kinds.size(), 0);
    for (const Block& block : blocks_) {
      numbers.push_back(numberColumns(*block.matrix, rowMap->getMinGlobalIndex() + starts[block.column]));
      for (const GO number : numbers.back())
        if (!rowMap->isNodeGlobalElement(number)) ghosts.push_back(number);
      for (LO row = 0; row < static_cast<LO>(localSize(*maps[block.row])); ++row)
        lengths[starts[block.row] + row] += block.matrix->getNumEntriesInLocalRow(row);
    }
    sortUnique(ghosts);
    std::iota(columns.begin(), columns.end(), rowMap->getMinGlobalIndex());
    columns.insert(columns.end(), ghosts.begin(), ghosts.end());
    const auto columnMap = Teuchos::rcp(
        new const Map(unknownSize(), Teuchos::ArrayView<const GO>(columns), 0, rowMap->getComm()));
    const auto A =
        Teuchos::rcp(new Matrix(rowMap, columnMap, Teuchos::ArrayView<const std::size_t>(lengths)));
    for (std::size_t i = 0; i < blocks_.size(); ++i)
      insert(blocks_[i], starts[blocks_[i].row], numbers[i], *A);
    A->fillComplete();
    return A;
  }

  /// `inverse` acts on the merged matrix of `op`.
  static Teuchos::RCP<ThyraOperator> onProducts(Teuchos::RCP<const Operator> inverse,
                                                const ThyraOperator& op) {
    return Teuchos::rcp(new OnProducts(std::move(inverse), op));
  }

 private:
  using Map = Tpetra::Map<LO, GO, Node>;
  using MultiVector = Tpetra::MultiVector<double, LO, GO, Node>;
  using Extraction = Thyra::TpetraOperatorVectorExtraction<double, LO, GO, Node>;
  using Space = Thyra::VectorSpaceBase<double>;
  using ThyraVectors = Thyra::MultiVectorBase<double>;

  struct Block {
    int row, column;
    Teuchos::RCP<const Matrix> matrix;
    double factor;
    bool isTransposed;
  };

  class OnProducts : public Thyra::LinearOpDefaultBase<double> {
   public:
    OnProducts(Teuchos::RCP<const Operator> inverse, const ThyraOperator& op)
        : inverse_(std::move(inverse)), range_(op.domain()), domain_(op.range()) {}

    Teuchos::RCP<const Space> range() const override { return range_; }
    Teuchos::RCP<const Space> domain() const override { return domain_; }

   private:
    bool opSupportedImpl(Thyra::EOpTransp mode) const override {
      return Thyra::real_trans(mode) == Thyra::NOTRANS || inverse_->hasTransposeApply();
    }

    void applyImpl(Thyra::EOpTransp mode, const ThyraVectors& X, const Teuchos::Ptr<ThyraVectors>& Y,
                   double alpha, double beta) const override {
      MultiVector in(inverse_->getDomainMap(), X.domain()->dim(), false),
          out(in.getMap(), in.getNumVectors(), false);
      forEachField(X, in, 0, [](const MultiVector& field, MultiVector& rows) { rows.assign(field); });
      inverse_->apply(in, out,
                      Thyra::real_trans(mode) == Thyra::NOTRANS ? Teuchos::NO_TRANS : Teuchos::TRANS);
      // Y is not constant, and so neither are its fields.
      forEachField(*Y, out, 0, [&](const MultiVector& field, MultiVector& rows) {
        const_cast<MultiVector&>(field).update(alpha, rows, beta);
      });
    }

    /// Calls visit(a field of `X`, its rows of `merged`), from the row `start` on, and returns the next one.
    template <class Visit>
    static std::size_t forEachField(const ThyraVectors& X, MultiVector& merged, std::size_t start,
                                    const Visit& visit) {
      if (const auto* product = dynamic_cast<const Thyra::ProductMultiVectorBase<double>*>(&X)) {
        for (int k = 0; k < product->productSpace()->numBlocks(); ++k)
          start = forEachField(*product->getMultiVectorBlock(k), merged, start, visit);
        return start;
      }
      const auto field = Extraction::getConstTpetraMultiVector(Teuchos::rcpFromRef(X));
      visit(*field, *merged.offsetViewNonConst(field->getMap(), start));
      return start + field->getLocalLength();
    }

    Teuchos::RCP<const Operator> inverse_;
    Teuchos::RCP<const Space> range_, domain_;
  };

  static Tpetra::global_size_t unknownSize() {
    return Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
  }

  static int countFields(const Space& space) {
    const auto* product = dynamic_cast<const Thyra::ProductVectorSpaceBase<double>*>(&space);
    int count = product == nullptr ? 1 : 0;
    for (int k = 0; product != nullptr && k < product->numBlocks(); ++k)
      count += countFields(*product->getBlock(k));
    return count;
  }

  /// Lists the matrices in `op`, whose first fields are `row` and `column`. False if it holds anything else.
  bool collect(const ThyraOperator& op, int row, int column, double factor, bool isTransposed) {
    if (const auto* scaled = dynamic_cast<const Thyra::ScaledAdjointLinearOpBase<double>*>(&op)) {
      const bool turns = Thyra::real_trans(scaled->overallTransp()) == Thyra::TRANS;
      return collect(*scaled->getOrigOp(), turns ? column : row, turns ? row : column,
                     factor * scaled->overallScalar(), isTransposed != turns);
    }
    if (const auto* blocked = dynamic_cast<const Thyra::BlockedLinearOpBase<double>*>(&op)) {
      const auto range = blocked->productRange(), domain = blocked->productDomain();
      for (int i = 0; i < range->numBlocks(); row += countFields(*range->getBlock(i++))) {
        for (int j = 0, at = column; j < domain->numBlocks(); at += countFields(*domain->getBlock(j++))) {
          const auto block = blocked->getBlock(i, j);
          if (!block.is_null() && !collect(*block, row, at, factor, isTransposed)) return false;
        }
      }
      return true;
    }
    const auto* wrapper = dynamic_cast<const Thyra::TpetraLinearOp<double, LO, GO, Node>*>(&op);
    if (wrapper == nullptr) return dynamic_cast<const Thyra::ZeroLinearOpBase<double>*>(&op) != nullptr;
    const auto matrix = Teuchos::rcp_dynamic_cast<const Matrix>(wrapper->getConstTpetraOperator());
    blocks_.push_back(
        {isTransposed ? column : row, isTransposed ? row : column, matrix, factor, isTransposed});
    return !matrix.is_null();
  }

  std::vector<Teuchos::RCP<const Map>> findMaps() const {
    std::vector<Teuchos::RCP<const Map>> maps(fields_);
    const auto require = [&](int field, const Teuchos::RCP<const Map>& map) {
      if (maps[field].is_null()) maps[field] = map;
      if (!maps[field]->isSameAs(*map))
        throw Error("iSchur: the blocks of field " + std::to_string(field) +
                    " differ in their row, range or domain maps, which must be one map.");
    };
    for (const Block& block : blocks_) {
      if (!block.matrix->isFillComplete())
        throw Error("iSchur: a block of the operator is not fill complete.");
      require(block.row, block.matrix->getRowMap());
      require(block.row, block.matrix->getRangeMap());
      require(block.column, block.matrix->getDomainMap());
    }
    if (std::count(maps.begin(), maps.end(), Teuchos::null) > 0)
      throw Error("iSchur: a field of the blocked operator has only zero blocks, so it is singular.");
    return maps;
  }

  /// The merged number of each local column of `block`, if this rank's part of its domain starts at `first`.
  static std::vector<GO> numberColumns(const Matrix& block, GO first) {
    MultiVector owned(block.getDomainMap(), 1), columns(block.getColMap(), 1);
    {
      const auto numbers = owned.getDataNonConst(0);
      std::iota(numbers.get(), numbers.get() + owned.getLocalLength(), static_cast<double>(first));
    }
    columns.doImport(owned, Tpetra::Import<LO, GO, Node>(owned.getMap(), columns.getMap()), Tpetra::INSERT);
    const auto numbers = columns.getData(0);
    return {numbers.get(), numbers.get() + columns.getLocalLength()};
  }

  static void insert(const Block& block, LO start, const std::vector<GO>& numbers, Matrix& A) {
    std::vector<LO> places, columns;
    for (const GO number : numbers) places.push_back(A.getColMap()->getLocalElement(number));
    std::vector<double> values;
    typename Matrix::local_inds_host_view_type ownColumns;
    typename Matrix::values_host_view_type ownValues;
    for (LO row = 0; row < static_cast<LO>(localSize(*block.matrix->getRowMap())); ++row) {
      block.matrix->getLocalRowView(row, ownColumns, ownValues);
      columns.clear();
      values.clear();
      for (std::size_t k = 0; k < ownColumns.size(); ++k) {
        columns.push_back(places[ownColumns[k]]);
        values.push_back(block.factor * ownValues[k]);
      }
      A.insertLocalValues(start + row, static_cast<LO>(columns.size()), values.data(), columns.data());
    }
  }

  std::vector<Block> blocks_;
  int fields_ = 0;
  bool fits_ = false;
};

}  // namespace iSchur::Details
