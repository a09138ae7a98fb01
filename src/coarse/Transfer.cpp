#include "coarse/Transfer.hpp"

#include <array>

#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

using Kernels::Link;
using Kernels::noAggregate;

/// Columns in the order of a DistributedMatrix: the cells of this rank, and then these ghosts.
struct Numbering {
  const Distribution& cells;
  const std::vector<Global>& ghosts;

  Index size() const { return cells.localSize() + static_cast<Index>(ghosts.size()); }
  Global global(Index column) const {
    return column < 0                   ? -1
           : column < cells.localSize() ? cells.first() + column
                                        : ghosts[column - cells.localSize()];
  }
  /// size() for a cell that is not among them.
  Index local(Global cell) const {
    if (cell < 0) return noAggregate;
    return cells.owns(cell) ? static_cast<Index>(cell - cells.first())
                            : cells.localSize() + positionIn(ghosts, cell);
  }
  std::vector<Index> in(const Numbering& other) const {
    std::vector<Index> columns(size());
    for (Index column = 0; column < size(); ++column) columns[column] = other.local(global(column));
    return columns;
  }
};

/// A row of P on its way to another rank.
struct TravellingRow {
  std::array<Global, Kernels::mostLinks> columns;
  std::array<float, Kernels::mostLinks> weights;
};

struct Term {
  Global row, column, number;
};

}  // namespace

Transfer::Transfer(MatrixPtr A, const Kernels::Couplings& couplings, const Kernels::Aggregates& aggregates,
                   const Kernels::Smoothing& smoothing, int ranks, Device* device)
    : A_(std::move(A)) {
  const Distribution made(A_->comm(), aggregates.count), cells = made.onFewerRanks(ranks);
  setUpProduct(cells, setUpInterpolation(couplings, aggregates, smoothing, made, cells));
  if (device == nullptr) return;
  A_->comm().agree([&] {
    Placed& placed = placed_.emplace(Placed{*device, {*device, *P_, A_->pattern()}});
    placed.own = placed.P.target(0, coarse_->pattern(), columnOf_.empty() ? nullptr : columnOf_.data());
    placed.foreign = placed.P.target(coarse_->numCells(), foreignRows_, nullptr);
    placed.sent = {"iSchur::transfer::sent", foreignRows_.columns.size()};
    placed.arrived = {"iSchur::transfer::arrived", targets_.numValues()};
  });
}

std::vector<Global> Transfer::setUpInterpolation(const Kernels::Couplings& couplings,
                                                 const Kernels::Aggregates& aggregates,
                                                 const Kernels::Smoothing& smoothing,
                                                 const Distribution& made, const Distribution& cells) {
  const std::size_t width = smoothing.links, ownLinks = A_->numRows() * width;
  const LocalColumns around = toLocalColumns(made, A_->halo().fetchEachOf([&](Index row) {
    return aggregates.of[row] == noAggregate ? -1 : made.first() + aggregates.of[row];
  }));
  std::vector<Index> aggregateOf = aggregates.of;
  aggregateOf.insert(aggregateOf.end(), around.columns.begin(), around.columns.end());
  const auto links = Kernels::allocate<Link>("iSchur::transfer::links", A_->numColumns() * width);
  Kernels::smoothAggregates(couplings, aggregateOf, smoothing, links.data());

  const Numbering first{made, around.ghosts};
  const std::vector<TravellingRow> ghostRows = A_->halo().fetchEachOf([&](Index row) {
    TravellingRow sent{};
    for (std::size_t k = 0; k < width; ++k) {
      sent.columns[k] = first.global(links(row * width + k).column);
      sent.weights[k] = links(row * width + k).weight;
    }
    return sent;
  });
  std::vector<Global> named(first.size());
  for (Index column = 0; column < first.size(); ++column) named[column] = first.global(column);
  for (const TravellingRow& row : ghostRows)
    named.insert(named.end(), row.columns.begin(), row.columns.begin() + width);
  std::vector<Global> foreign = foreignAmong(cells, named);

  const Numbering final{cells, foreign};
  const std::vector<Index> renumbered = first.in(final);
  for (std::size_t i = 0; i < ownLinks && A_->comm().size() > 1; ++i)
    if (links(i).column != noAggregate) links(i).column = renumbered[links(i).column];
  Link* next = links.data() + ownLinks;
  for (const TravellingRow& row : ghostRows)
    for (std::size_t k = 0; k < width; ++k) *next++ = {final.local(row.columns[k]), row.weights[k]};
  P_.emplace(links, smoothing.links, A_->numCells(), final.size());
  plan_ = Plan(cells, foreign, 1);
  return foreign;
}

void Transfer::setUpProduct(const Distribution& cells, const std::vector<Global>& foreign) {
  const Communicator& comm = A_->comm();
  const Numbering inP{cells, foreign};
  const Index rows = cells.localSize();
  Kernels::Pattern own;
  comm.agree([&] {
    own = P_->findProductPattern(A_->local(), 0, rows);
    if (!foreign.empty()) foreignRows_ = P_->findProductPattern(A_->local(), rows, inP.size());
  });

  const Distribution numbers(comm, foreignRows_.numEntries());
  Mail<Term> outgoing;
  for (Index i = 0; i < foreignRows_.numRows(); ++i)
    for (Index entry = foreignRows_.begin(i); entry < foreignRows_.end(i); ++entry)
      outgoing[cells.owner(foreign[i])].push_back(
          {foreign[i], inP.global(foreignRows_.column(entry)), numbers.first() + entry});
  std::vector<Global> wanted, columns;
  std::vector<Index> rowOfTerm;
  for (const auto& [from, terms] : comm.deliver(outgoing)) {
    for (const Term& term : terms) {
      wanted.push_back(term.number);
      columns.push_back(term.column);
      rowOfTerm.push_back(inP.local(term.row));
    }
  }
  terms_ = Plan(numbers, wanted, 1);

  for (Index entry = 0; entry < own.numEntries() && !foreign.empty(); ++entry)
    if (own.column(entry) >= rows) columns.push_back(inP.global(own.column(entry)));
  std::vector<Global> ghosts = foreignAmong(cells, columns);
  if (!wanted.empty() || !ghosts.empty()) {
    const Numbering inCoarse{cells, ghosts};
    columnOf_ = inCoarse.in(inP);
    const std::vector<Index> renumbered = inP.in(inCoarse);
    const Kernels::Pattern termsOf = Kernels::groupBy("iSchur::transfer::terms", rowOfTerm.data(),
                                                      static_cast<Index>(rowOfTerm.size()), rows);
    std::vector<Index> targets(wanted.size());
    Kernels::PatternBuilder merged;
    std::vector<Index> entryOf(inCoarse.size(), -1);
    for (Index row = 0; row < rows; ++row) {
      const auto place = [&, first = merged.numEntries()](Index column) {
        if (entryOf[column] < first) {
          entryOf[column] = merged.numEntries();
          merged.add(column);
        }
        return entryOf[column];
      };
      for (Index entry = own.begin(row); entry < own.end(row); ++entry) place(renumbered[own.column(entry)]);
      for (Index i = termsOf.begin(row); i < termsOf.end(row); ++i)
        targets[termsOf.column(i)] = place(inCoarse.local(columns[termsOf.column(i)]));
      merged.endRow();
    }
    targets_ = {std::move(targets), 1};
    own = merged.finish("iSchur::transfer::pattern");
  }
  coarse_ = std::make_shared<DistributedMatrix>(cells, Kernels::BlockMatrix(own, 1), std::move(ghosts));
}

void Transfer::computeOnDevice(Kernels::PlacedScaling scaling, bool lumps) {
  auto& [device, P, own, foreign, sent, arrived] = *placed_;
  const Kernels::PlacedMatrix<double>&A = A_->on(&device), &coarse = coarse_->overwrite(device);
  P.takeValues(A, scaling);
  P.computeProduct(A, scaling, foreign, sent.on(&device));
  terms_.beginFetch(sent.on(&device), arrived.on(&device));
  P.computeProduct(A, scaling, own, coarse.values.data());
  terms_.finish();
  targets_.add(1, arrived.on(&device), coarse.values.data());
  if (lumps) P.lumpOpposing(coarse);
}

void Transfer::compute(Kernels::PlacedScaling placed, bool lumps) {
  if (placed_) return computeOnDevice(placed, lumps);
  const Kernels::Scaling scaling{placed.rows, placed.columns};
  const Kernels::BlockMatrix& coarse = coarse_->overwrite();
  std::vector<double> sent(foreignRows_.numEntries()), arrived(targets_.numValues());
  P_->computeProduct(A_->local(), scaling, coarse.numRows(), foreignRows_, nullptr, sent.data());
  terms_.beginFetch(sent.data(), arrived.data());
  P_->computeProduct(A_->local(), scaling, 0, coarse, columnOf_.empty() ? nullptr : columnOf_.data(),
                     coarse.values.data());
  terms_.finish();
  targets_.add(1, arrived.data(), coarse.values.data());
  if (lumps) Kernels::lumpOpposing(coarse);
}

void Transfer::restrict(In scales, In r, Out coarse) const {
  r.device() != nullptr ? placed_->P.restrict(scales, r, coarse) : P_->restrict(scales, r, coarse);
  plan_.accumulate(coarse + coarse_->numRows(), coarse);
}

std::size_t Transfer::bytes() const {
  return P_->bytes() + plan_.bytes() + foreignRows_.bytes() + terms_.bytes() + targets_.bytes() +
         Kernels::bytesOf(columnOf_) +
         (placed_ ? placed_->P.bytes() + placed_->own.bytes() + placed_->foreign.bytes() : 0);
}

}  // namespace iSchur::Details
