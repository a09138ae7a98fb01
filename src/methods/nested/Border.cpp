#include "methods/nested/Border.hpp"

#include "kernels/Product.hpp"
#include "matrix/CellCopies.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

/// y = -A x or y = -A^T x, where `y` has `size` rows.
void negatedProduct(const Kernels::BlockMatrix& A, const double* x, double* y, std::size_t size,
                    bool transpose) {
  if (transpose) {
    const std::size_t squarePart = static_cast<std::size_t>(A.numRows()) * A.blockSize;
    std::fill_n(y, size, 0.0);
    Kernels::addTransposeProduct(A, x, y, y + std::min(size, squarePart));
  } else {
    Kernels::multiplyInner(A, {}, x, nullptr, y);
  }
  Kernels::update(size, -1, y, 0, y);
}

}  // namespace

/// Returns the blocks of U in this rank's separators, by ascending row.
std::vector<Border::Link> Border::collectUpper() {
  const DistributedMatrix& A = order_.matrix();
  std::vector<Link> links;
  for (Index position = order_.end(level_); position < A.numCells(); ++position)
    order_.forEachEntry(position, [&](Index entry, const TreeOrder::Slot& column) {
      if (column.level != level_) return;
      links.push_back({A.cells().first() + position, column.position, static_cast<Global>(links.size())});
      sources_.push_back({order_.cell(position), entry});
    });
  const Distribution owners(A.comm(), static_cast<Global>(links.size()));
  Mail<Link> outgoing;
  for (Link link : links) {
    link.number += owners.first();
    outgoing[A.cells().owner(link.column)].push_back(link);
  }

  links.clear();
  for (const auto& [from, arrived] : A.comm().deliver(outgoing))
    links.insert(links.end(), arrived.begin(), arrived.end());
  std::vector<Global> numbers(links.size());
  std::transform(links.begin(), links.end(), numbers.begin(), [](const Link& link) { return link.number; });
  upperBlocks_ = Plan(owners, numbers, 0);
  return links;
}

Border::Border(const TreeOrder& order, int level) : order_(order), level_(level) {
  const DistributedMatrix& A = order.matrix();
  const std::vector<Link> links = collectUpper();

  std::vector<Global> border(links.size());
  std::transform(links.begin(), links.end(), border.begin(), [](const Link& link) { return link.row; });
  for (Index position = order.begin(level); position < order.end(level); ++position)
    order.forEachEntry(position, [&](Index, const TreeOrder::Slot& column) {
      if (column.level > level) border.push_back(column.position);
    });
  sortUnique(border);
  cells_ = Plan(A.cells(), border, A.blockSize());

  A.comm().agree([&] {
    Kernels::PatternBuilder lower, upper;
    for (Index position = order.begin(level); position < order.end(level); ++position) {
      order.forEachEntry(position, [&](Index, const TreeOrder::Slot& column) {
        if (column.level > level) lower.add(positionIn(border, column.position));
      });
      lower.endRow();
    }
    auto link = links.begin();
    for (const Global row : border) {
      for (; link != links.end() && link->row == row; ++link)
        upper.add(static_cast<Index>(link->column - A.cells().first()) - order.begin(level));
      upper.endRow();
    }
    lower_ = {lower.finish("iSchur::nested::lower"), A.blockSize()};
    upper_ = {upper.finish("iSchur::nested::upper"), A.blockSize()};
    values_.resize(border.size() * A.blockSize());
    saved_.resize(cells_.offered().size() * A.blockSize());
  });
}

void Border::refresh() {
  const Kernels::BlockMatrix& A = order_.matrix().local();
  const auto area = static_cast<std::size_t>(A.blockSize) * A.blockSize;
  double* next = lower_.values.data();
  for (Index position = order_.begin(level_); position < order_.end(level_); ++position)
    order_.forEachEntry(position, [&](Index entry, const TreeOrder::Slot& column) {
      if (column.level <= level_) return;
      A.copyBlock(order_.cell(position), entry, next);
      next += area;
    });
  upperBlocks_.fetchPacked(
      area,
      [&](double* target) {
        for (const Index block : upperBlocks_.offered())
          A.copyBlock(sources_[block].cell, sources_[block].entry, std::exchange(target, target + area));
      },
      upper_.values.data());
}

void Border::reduce(const double* r, const double* z, double* s, bool transpose) const {
  fetch(z, values_.data());
  const std::size_t size = static_cast<std::size_t>(lower_.numRows()) * lower_.blockSize;
  negatedProduct(transpose ? upper_ : lower_, values_.data(), s, size, transpose);
  Kernels::update(size, 1, r, 1, s);
}

void Border::substitute(const double* s, double* r, bool transpose) const {
  gatherCells(cells_.offered(), lower_.blockSize, r, saved_.data());
  negatedProduct(transpose ? lower_ : upper_, s, values_.data(), values_.size(), transpose);
  cells_.accumulate(values_.data(), r);
}

void Border::restore(double* r) const { scatterCells(cells_.offered(), lower_.blockSize, saved_.data(), r); }

std::size_t Border::bytes() const {
  return lower_.bytes() + upper_.bytes() + cells_.bytes() + upperBlocks_.bytes() +
         Kernels::bytesOf(lower_.values, upper_.values, sources_, values_, saved_);
}

}  // namespace iSchur::Details
