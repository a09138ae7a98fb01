#include "transform/cells/CellTable.hpp"

#include <numeric>
#include <tuple>
#include <utility>

namespace iSchur::Details {
namespace {

constexpr std::size_t largestCell = 32;

template <class Visit>
void forEachGroup(std::vector<Member>& members, const Visit& visit) {
  for (auto first = members.begin(); first != members.end();) {
    const auto last = first->cell < 0 ? first + 1 : std::find_if(first, members.end(), [&](const Member& m) {
      return m.cell != first->cell;
    });
    visit(first, last);
    first = last;
  }
}

/// The size that holds most rows, or a larger one that is not rare and is not that of two cells.
int chooseSize(const Communicator& comm, std::vector<Member>& members, bool trusted) {
  Global rows[largestCell + 2] = {};
  forEachGroup(members, [&](auto first, auto last) {
    rows[std::min<std::size_t>(last - first, largestCell + 1)] += last - first;
  });
  comm.sumInPlace(rows, largestCell + 2);
  if (trusted && rows[largestCell + 1] > 0)
    throw Error("iSchur: \"ischur: row cells\" gives one cell more than " + std::to_string(largestCell) +
                " rows.");
  const Global all = std::accumulate(std::begin(rows), std::end(rows), Global{0});
  const std::size_t usual = std::max_element(rows + 2, rows + largestCell + 1) - rows;
  if (trusted ? rows[usual] == 0 : 4 * rows[usual] < all) return 1;
  std::size_t size = usual;
  for (std::size_t larger = usual; larger <= largestCell; ++larger)
    if (trusted ? 1000 * rows[larger] > all - rows[1] : larger < 2 * usual && 30 * rows[larger] > all)
      size = larger;
  return static_cast<int>(size);
}

int mostFrequentOwner(const Distribution& rows, const Member* cell, int size) {
  std::vector<int> owners;
  for (int k = 0; k < size && cell[k].row >= 0; ++k) owners.push_back(rows.owner(cell[k].row));
  const auto count = [&](int rank) { return std::count(owners.begin(), owners.end(), rank); };
  return *std::max_element(owners.begin(), owners.end(), [&](int a, int b) { return count(a) < count(b); });
}

std::vector<Member> exchange(const Communicator& comm, Mail<Member> outgoing) {
  if (comm.size() == 1) return std::move(outgoing[0]);
  std::vector<Member> all;
  for (const auto& [rank, arrived] : comm.deliver(outgoing))
    all.insert(all.end(), arrived.begin(), arrived.end());
  return all;
}

/// Brings the members of each cell together. Each rank takes the cell numbers from one of its own up to the
/// next such start, so members travel only between ranks with nearby numbers. Rank r of P starts r / P of the
/// way through its own, which shares out the work even where all ranks draw from one range.
std::vector<Member> meet(const Communicator& comm, const std::vector<Member>& members) {
  std::vector<Global> own;
  for (const Member& member : members)
    if (member.cell >= 0) own.push_back(member.cell);
  const auto start = own.begin() + static_cast<std::ptrdiff_t>(own.size() * comm.rank() / comm.size());
  std::nth_element(own.begin(), start, own.end());
  const std::vector<Global> starts = comm.allGather(own.empty() ? -1 : *start);
  std::map<Global, int> takers;
  for (int rank = 0; rank < comm.size(); ++rank)
    if (starts[rank] >= 0) takers.emplace(starts[rank], rank);
  const auto takerOf = [&](Global cell) {
    return std::prev(takers.upper_bound(std::max(cell, takers.begin()->first)))->second;
  };
  Mail<Member> outgoing;
  for (const Member& member : members)
    outgoing[member.cell < 0 ? comm.rank() : takerOf(member.cell)].push_back(member);
  return exchange(comm, std::move(outgoing));
}

}  // namespace

bool CellTable::isShort(Index i) const {
  return std::any_of(cell(i), cell(i + 1), [](const Member& member) { return member.row < 0; });
}

std::vector<Global> CellTable::each(Global Member::*field) const {
  std::vector<Global> numbers;
  numbers.reserve(members.size());
  for (const Member& member : members) numbers.push_back(member.*field);
  return numbers;
}

void CellTable::reorder(const std::vector<Index>& order) {
  std::vector<Member> reordered;
  reordered.reserve(members.size());
  for (const Index i : order) reordered.insert(reordered.end(), cell(i), cell(i + 1));
  members = std::move(reordered);
}

void CellTable::move(const Communicator& comm, const std::vector<int>& homes) {
  Mail<Member> outgoing;
  for (Index i = 0; i < numCells(); ++i)
    outgoing[homes[i]].insert(outgoing[homes[i]].end(), cell(i), cell(i + 1));
  members = exchange(comm, std::move(outgoing));
  // As an unsigned number, the column of a padding is the highest.
  std::vector<std::uint64_t> lowest(numCells(), UINT64_MAX);
  for (std::size_t k = 0; k < members.size(); ++k)
    lowest[k / size] = std::min(lowest[k / size], static_cast<std::uint64_t>(members[k].column));
  std::vector<Index> order(numCells());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return lowest[a] < lowest[b]; });
  reorder(order);
}

std::vector<Index> orderByDistance(const Kernels::Pattern& A) {
  std::vector<Index> order(A.numRows());
  std::iota(order.begin(), order.end(), 0);
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<char> seen(A.numRows(), 0);
    const std::vector<Index> starts(order.rbegin(), order.rend());
    order.clear();
    const auto visit = [&](Index cell) {
      if (cell < A.numRows() && std::exchange(seen[cell], 1) == 0) order.push_back(cell);
    };
    std::size_t next = 0;
    for (const Index start : starts)
      for (visit(start); next < order.size(); ++next)
        for (Index entry = A.begin(order[next]); entry < A.end(order[next]); ++entry) visit(A.column(entry));
  }
  return order;
}

CellTable gatherCells(const Distribution& rows, const std::vector<Member>& members, bool trusted) {
  const Communicator& comm = rows.comm();
  std::vector<Member> heard = meet(comm, members);
  std::sort(heard.begin(), heard.end(), [](const Member& a, const Member& b) {
    return std::tie(a.cell, b.fit, a.column) < std::tie(b.cell, a.fit, b.column);
  });

  CellTable table;
  table.size = chooseSize(comm, heard, trusted);
  std::vector<int> homes;
  forEachGroup(heard, [&](auto first, auto last) {
    while (first != last) {
      const auto end = first + std::min<std::ptrdiff_t>(table.size, last - first);
      std::sort(first, end, [](const Member& a, const Member& b) {
        return std::tie(a.kind, a.column) < std::tie(b.kind, b.column);
      });
      table.members.insert(table.members.end(), first, end);
      table.members.resize((homes.size() + 1) * table.size);
      homes.push_back(mostFrequentOwner(rows, table.cell(static_cast<Index>(homes.size())), table.size));
      first = end;
    }
  });
  heard = std::vector<Member>();
  table.move(comm, homes);
  return table;
}

}  // namespace iSchur::Details
