#include "policy/FieldSearch.hpp"

#include <cmath>

#include "base/Phase.hpp"
#include "policy/Links.hpp"
#include "policy/Pairing.hpp"
#include "policy/Recipe.hpp"
#include "policy/StatedFields.hpp"
#include "transform/cells/Regrouping.hpp"

namespace iSchur::Details {
namespace {

/// A constraint has more foreign links than what it acts on, the primal field: a cell's pressure feels all
/// its nodes, and each of these has far more nodes around it than cells.
enum Side : char { Primal, Constraint, Undecided };

/// Two fields are clear if over the first share of the links between them is foreign, and under the second of
/// those in the primal one.
constexpr double foreignBetween = 0.5, foreignWithin = 0.1;

/// Also, the constraints that touch it have this share of foreign links, and this many times the share that
/// it has. In strong convection the two are alike, or most foreign links stay on one side.
constexpr double foreignInConstraints = 0.45, constraintsLead = 1.15;

/// A local field has under this share of kindred links, and its elimination adds under this share of the
/// primal entries.
constexpr double localKindred = 0.1, localFill = 0.5;

/// Sums over the ranks.
struct Census {
  double rows[2] = {}, entries[2] = {}, zeroDiagonals[2] = {};
  double foreign[2] = {}, kindred[2] = {};  // within each side
  double foreignAcross = 0, kindredAcross = 0;
  double touching = 0, touchingForeign = 0;  // links of the constraints that have one across
  double fill = 0;                           // of eliminating the constraints

  bool areMultipliers() const { return 2 * zeroDiagonals[Constraint] > rows[Constraint]; }
  bool isClear() const {
    const double foreignInPrimal = foreignAcross / (foreignAcross + foreign[Primal] + kindred[Primal]);
    return rows[Primal] > 0 && foreignAcross > foreignBetween * (foreignAcross + kindredAcross) &&
           foreignAcross > foreign[Constraint] &&
           touchingForeign > std::max(foreignInConstraints, constraintsLead * foreignInPrimal) * touching &&
           (areMultipliers() || foreign[Primal] < foreignWithin * kindred[Primal]) &&
           (zeroDiagonals[Primal] == 0 || isLocal());
  }
  bool isPure() const {
    return foreign[Primal] + kindredAcross == 0 &&
           (!isLocal() || zeroDiagonals[Constraint] + foreign[Constraint] == 0);
  }
  bool isLocal() const {
    return kindred[Constraint] <= localKindred * foreignAcross && fill < localFill * entries[Primal];
  }
};

class Search {
 public:
  explicit Search(const DistributedMatrix& A) : A_(A), links_(A), sides_(A.numColumns(), Undecided) {
    vote();
    spread();
    settle();
    placeTheRest();
    // Strong convection makes foreign links too. Where most constraints are multipliers, they are the only
    // ones.
    if (const Census census = count();
        !census.areMultipliers() || census.isLocal() || census.foreign[Primal] == 0)
      return;
    for (Index j = 0; j < A_.numColumns(); ++j)
      if (links_.isLone[j] == 0) sides_[j] = links_.diagonals[j] == 0 ? Constraint : Primal;
  }

  /// Each stated field goes as a whole to the side of most of its rows. If that leaves one side empty, the
  /// field `apart` is the primal one. Returns whether it has come to that.
  bool follow(const std::vector<int>& kinds, int apart) {
    double lead[mostFields] = {};
    for (Index i = 0; i < A_.numCells(); ++i)
      lead[kinds[i]] += links_.isLone[i] != 0 ? 0 : sides_[i] == Constraint ? 1 : -1;
    A_.comm().sumInPlace(lead, mostFields);
    for (Index i = 0; i < A_.numCells(); ++i) sides_[i] = lead[kinds[i]] > 0 ? Constraint : Primal;
    exchange();
    if (count().isClear()) return false;
    for (Index i = 0; i < A_.numCells(); ++i) sides_[i] = kinds[i] == apart ? Primal : Constraint;
    exchange();
    return true;
  }

  /// A row without kindred links, on which one with some depends, is an open or a sliding contact.
  void takeInLoneRows() {
    std::vector<char> hasKin(A_.numCells(), 0);
    for (Index i = 0; i < A_.numCells(); ++i)
      forEachLink(i, [&](Index, Link link) {
        hasKin[i] = static_cast<char>(hasKin[i] != 0 || link == Link::Kindred);
      });
    hasKin = A_.withGhosts(std::move(hasKin));
    std::vector<double> references(A_.numColumns(), 0.0);
    const Kernels::BlockMatrix& local = A_.local();
    for (Index i = 0; i < A_.numCells(); ++i)
      for (Index entry = local.begin(i); entry < local.end(i) && hasKin[i] != 0; ++entry)
        if (hasKin[local.column(entry)] == 0 && local.values[entry] != 0) references[local.column(entry)] = 1;
    A_.halo().accumulate(references.data() + A_.numCells(), references.data());
    for (Index i = 0; i < A_.numCells(); ++i)
      if (references[i] > 0) sides_[i] = Constraint;
  }

  Census count() const {
    Census sums;
    for (Index i = 0; i < A_.numCells(); ++i) {
      const Side side = sides_[i];
      double links[2][3] = {};  // within and across
      forEachLink(i, [&](Index j, Link link) { ++links[sides_[j] != side][static_cast<int>(link)]; });
      const auto [within, across] = std::pair(links[0], links[1]);
      constexpr int kindred = static_cast<int>(Link::Kindred), foreign = static_cast<int>(Link::Foreign);
      sums.rows[side] += 1;
      sums.entries[side] += within[0] + within[kindred] + within[foreign];
      sums.zeroDiagonals[side] += static_cast<int>(links_.diagonals[i] == 0);
      sums.foreign[side] += within[foreign];
      sums.kindred[side] += within[kindred];
      if (side == Primal) continue;
      sums.foreignAcross += across[foreign];
      sums.kindredAcross += across[kindred];
      sums.fill += std::pow(across[0] + across[kindred] + across[foreign], 2);
      if (across[foreign] == 0) continue;
      sums.touching += within[kindred] + within[foreign] + across[kindred] + across[foreign];
      sums.touchingForeign += within[foreign] + across[foreign];
    }
    A_.comm().sumInPlace(sums.rows, sizeof sums / sizeof(double));
    return sums;
  }

  std::vector<char> fieldsWith(Side first) const {
    std::vector<char> fieldOf(A_.numCells());
    for (Index i = 0; i < A_.numCells(); ++i) fieldOf[i] = static_cast<char>(sides_[i] != first);
    return fieldOf;
  }

 private:
  template <class Visit>
  void forEachLink(Index i, const Visit& visit) const {
    const Kernels::Pattern& local = A_.local();
    for (Index entry = local.begin(i), end = local.end(i); entry < end; ++entry)
      visit(local.column(entry), links_.ofEntry[entry]);
  }

  void exchange() {
    sides_.resize(A_.numCells());
    sides_ = A_.withGhosts(std::move(sides_));
  }

  /// Along each foreign link, the row with the larger share of such links is the constraint.
  void vote() {
    std::vector<float> shares(A_.numCells());
    for (Index i = 0; i < A_.numCells(); ++i) {
      int all = 0, foreign = 0;
      forEachLink(i, [&](Index, Link link) {
        all += static_cast<int>(link != Link::None), foreign += static_cast<int>(link == Link::Foreign);
      });
      shares[i] =
          links_.diagonals[i] == 0 ? 2 : static_cast<float>(foreign) / static_cast<float>(std::max(all, 1));
    }
    shares = A_.withGhosts(std::move(shares));
    for (Index i = 0; i < A_.numCells(); ++i) {
      int votes = static_cast<int>(links_.diagonals[i] == 0);
      if (shares[i] == 0) continue;
      forEachLink(i, [&](Index j, Link link) {
        if (link == Link::Foreign)
          votes += static_cast<int>(shares[i] > shares[j]) - static_cast<int>(shares[i] < shares[j]);
      });
      if (votes != 0) sides_[i] = votes > 0 ? Constraint : Primal;
    }
  }

  /// The other rows join the nearest that have voted, along kindred links.
  void spread() {
    const Index rows = A_.numCells();
    for (bool hasSpread = true; hasSpread;) {
      exchange();
      std::vector<Index> reached;
      for (Index i = 0; i < rows; ++i) {
        bool isNext = false;
        if (sides_[i] == Undecided)
          forEachLink(i, [&](Index j, Link link) {
            isNext = isNext || (link == Link::Kindred && sides_[j] != Undecided);
          });
        if (isNext) reached.push_back(i);
      }
      std::vector<char> isReached(rows, 0);
      for (const Index i : reached) isReached[i] = 1;
      for (std::size_t next = 0; next < reached.size(); ++next) {
        int counts[3] = {};
        forEachLink(reached[next], [&](Index j, Link link) {
          if (link != Link::Kindred) return;
          ++counts[sides_[j]];
          if (j < rows && sides_[j] == Undecided && std::exchange(isReached[j], 1) == 0) reached.push_back(j);
        });
        sides_[reached[next]] = counts[Constraint] > counts[Primal] ? Constraint : Primal;
      }
      hasSpread = A_.comm().any(!reached.empty());
    }
  }

  /// A row changes sides if that puts more of its links right: the kindred ones within, and the foreign ones
  /// across.
  void settle() {
    for (Index i = 0; i < A_.numCells(); ++i) {
      int lead = 0;  // of the constraints
      forEachLink(i, [&](Index j, Link link) {
        if (link != Link::None && sides_[j] != Undecided)
          lead += (link == Link::Kindred) == (sides_[j] == Constraint) ? 1 : -1;
      });
      if (lead != 0) sides_[i] = lead > 0 ? Constraint : Primal;
    }
  }

  /// A lone row, such as that of a fixed value, goes with the row before it or the one after it, by the size
  /// of its diagonal. That keeps a node's rows together.
  void placeTheRest() {
    const Index rows = A_.numCells();
    const auto distance = [&](Index i, Index j) {
      if (j < 0 || j >= rows) return HUGE_VAL;
      return std::min(std::abs(std::log(std::abs(links_.diagonals[i] / links_.diagonals[j]))), 1e9);
    };
    for (Index i = 0; i < rows; ++i)
      if (sides_[i] == Undecided && links_.isLone[i] == 0) sides_[i] = Primal;
    for (Index i = 0, before = -1, after = 0; i < rows; ++i) {
      if (sides_[i] != Undecided) {
        before = i;
        continue;
      }
      while (after < rows && (after < i || sides_[after] == Undecided)) ++after;
      const Index nearest = distance(i, after) < distance(i, before) ? after : before;
      sides_[i] = nearest < 0 ? Primal : sides_[nearest];
    }
    exchange();
  }

  const DistributedMatrix& A_;
  const Links links_;
  std::vector<Side> sides_;  // of the local columns
};

FoundFields splitOffWells(const std::vector<char>& wellRows) {
  std::vector<char> fieldOf(wellRows.size());
  std::transform(wellRows.begin(), wellRows.end(), fieldOf.begin(), std::logical_not());
  return {
      std::nullopt,
      {std::move(fieldOf), FieldSplit::Kind::Wells,
       "These rows form chains with few fluxes, as wells in segments do. They are eliminated exactly.", true},
      FoundFields::Evidence::Clear};
}

}  // namespace

FoundFields searchFields(const MatrixPtr& A, const Options& options, const UserData& data) {
  static const std::string name = "iSchur::compute::fields";
  const Phase phase(name);
  if (data.wellRows) return splitOffWells(*data.wellRows);
  ScalarCopy scalar(A);
  scalar.refresh();
  FoundFields found{pairAndOrder(scalar.matrix()), {}};
  std::optional<Regrouping> copy;
  if (found.order) copy.emplace(scalar.matrix(), *found.order);
  Search search(*(copy ? copy->matrix() : scalar.matrix()));

  const std::optional<int> apart = fieldToSetApart(A->comm(), options, data);
  const bool isByWord = apart && search.follow(*(copy ? copy->carry(data).rowKinds : data.rowKinds), *apart);
  const Census census = search.count();
  if (!apart && !census.isClear()) {
    found.split = {std::vector<char>(A->numRows(), 0), FieldSplit::Kind::Any,
                   "The couplings show no second field, and none is stated."};
    return found;
  }
  found.evidence = isByWord ? FoundFields::Evidence::Stated : FoundFields::Evidence::Clear;
  const bool isLocal =
      census.isLocal() && (!isByWord || census.kindred[Constraint] + census.foreign[Constraint] == 0);
  if (isLocal && !apart) search.takeInLoneRows();
  found.split = {
      search.fieldsWith(isLocal ? Constraint : Primal),
      isLocal ? FieldSplit::Kind::Local : FieldSplit::Kind::Any,
      (isByWord ? "You have stated the fields."
                : "Of the couplings between the two fields, " +
                      percent(census.foreignAcross / (census.foreignAcross + census.kindredAcross)) +
                      " are unlike a flux or a spring.") +
          (isLocal ? " These rows hardly couple to each other, and eliminating them adds few entries."
                   : " The other one constrains this one."),
      !isByWord && census.isPure()};
  return found;
}

}  // namespace iSchur::Details
