#include <cmath>
#include <utility>

#include <optional>
#include "coarse/CoarseSpace.hpp"
#include "matrix/Assembly.hpp"
#include "matrix/FetchedRows.hpp"
#include "matrix/Sorted.hpp"

namespace iSchur::Details {
namespace {

/// For each local column of a matrix, the subdomains that have it, numbered consecutively over the ranks.
struct Memberships {
  std::vector<Index> offsets{0};
  std::vector<Global> subdomains;
};

Memberships findMemberships(const DistributedMatrix& A, const Partition& partition, const CellLists* shared,
                            Global first) {
  Mail<std::pair<Global, Global>> claims;
  for (Index s = 0; shared != nullptr && s < partition.size(); ++s)
    for (Index i = shared->offsets[s]; i < shared->offsets[s + 1]; ++i)
      claims[A.cells().owner(shared->cells[i])].emplace_back(shared->cells[i], first + s);
  std::vector<std::pair<Global, Global>> claimed;
  for (const auto& [rank, list] : A.comm().deliver(claims))
    claimed.insert(claimed.end(), list.begin(), list.end());
  sortUnique(claimed);

  Memberships all;
  auto next = claimed.begin();
  for (Index cell = 0; cell < A.numCells(); ++cell) {
    const Global home = all.subdomains.emplace_back(first + partition.of[cell]);
    for (; next != claimed.end() && next->first == A.globalCell(cell); ++next)
      if (next->second != home) all.subdomains.push_back(next->second);
    all.offsets.push_back(static_cast<Index>(all.subdomains.size()));
  }
  const FetchedLists lists =
      fetchLists(A.comm(), A.halo(), Kernels::toArray("iSchur::coarse::offsets", all.offsets));
  const std::vector<Global> ofGhosts = lists.items.fetchEach(all.subdomains);
  const Index own = all.offsets.back();
  for (std::size_t i = 1; i < lists.offsets.size(); ++i) all.offsets.push_back(own + lists.offsets[i]);
  all.subdomains.insert(all.subdomains.end(), ofGhosts.begin(), ofGhosts.end());
  return all;
}

/// Z or A Z: a block of b rows and k columns for each cell and each subdomain that it has to do with.
struct Tall {
  Kernels::Pattern pattern;
  std::vector<double> values;
  std::size_t b = 0, k = 0;

  const double* block(Index entry) const { return values.data() + entry * b * k; }

  /// y += factor * this * e, on the first `cells` cells.
  void addProduct(Index cells, double factor, const double* e, double* y) const {
    Kernels::forEachSlice("iSchur::coarse::prolong", cells, [&](Index begin, Index end) {
      for (Index cell = begin; cell < end; ++cell)
        for (Index entry = pattern.begin(cell); entry < pattern.end(cell); ++entry)
          for (std::size_t c = 0; c < k; ++c) {
            const double coefficient = factor * e[pattern.column(entry) * k + c];
            for (std::size_t r = 0; r < b; ++r) y[cell * b + r] += block(entry)[c * b + r] * coefficient;
          }
    });
  }

  void addTransposeProduct(Index cells, double factor, const double* x, double* coarse) const {
    for (Index cell = 0; cell < cells; ++cell)
      for (Index entry = pattern.begin(cell); entry < pattern.end(cell); ++entry)
        for (std::size_t c = 0; c < k; ++c) {
          double sum = 0;
          for (std::size_t r = 0; r < b; ++r) sum += block(entry)[c * b + r] * x[cell * b + r];
          coarse[pattern.column(entry) * k + c] += factor * sum;
        }
  }
};

class SubdomainSpace : public CoarseSpace {
 public:
  SubdomainSpace(const MatrixPtr& A, const Partition& partition, const CellLists* shared,
                 const Vectors& shapes)
      : A_(A), k_(shapes.size()), own_(partition.size() * k_) {
    const Distribution subdomains(A->comm(), partition.size());
    const Memberships memberships = findMemberships(*A, partition, shared, subdomains.first());
    const LocalColumns local = toLocalColumns(subdomains, memberships.subdomains);
    plan_ = Plan(subdomains, local.ghosts, static_cast<int>(k_));
    work_.resize(own_ + local.ghosts.size() * k_);
    Z_ = {{Kernels::toArray("iSchur::coarse::offsets", memberships.offsets),
           Kernels::toArray("iSchur::coarse::Z", local.columns)},
          {},
          static_cast<std::size_t>(A->blockSize()),
          k_};
    fillZ(shapes);
    findProductPattern();

    Assembly::Positions positions;
    const auto global = [&](Index s) {
      return s < partition.size() ? subdomains.first() + s : local.ghosts[s - partition.size()];
    };
    forEachTerm([&](Index row, Index column) { positions.emplace_back(global(row), global(column)); });
    coarse_.emplace(subdomains, static_cast<int>(k_), positions);
  }

  MatrixPtr matrix() const override { return coarse_->matrix(); }

  void compute() override {
    const std::vector<double> sizes = multiply();
    std::vector<double> terms(numTerms_ * k_ * k_, 0.0);
    const Index* term = termOf_.data();
    forEachPair([&](Index inZ, Index inProduct) {
      double* sum = terms.data() + *term++ * k_ * k_;
      for (std::size_t i = 0; i < k_; ++i)
        for (std::size_t j = 0; j < k_; ++j)
          for (std::size_t r = 0; r < Z_.b; ++r)
            sum[i * k_ + j] += Z_.block(inZ)[i * Z_.b + r] * AZ_.block(inProduct)[j * Z_.b + r];
    });
    coarse_->sum(terms.data());
    mendZeroDiagonals(sizes);
  }

  void restrict(In r, Out coarse, bool /*transposed*/) const override {
    std::fill_n(coarse.host(), own_, 0.0);
    addTransposeProduct(Z_, 1, r, coarse);
  }

  void prolong(In e, Out z, bool /*transposed*/) const override { addProduct(Z_, 1, e, z); }

  bool storesProduct() const override { return true; }

  void subtractProduct(In r, Out e, Out out) const override {
    std::copy_n(r.host(), A_->numRows(), out.host());
    addProduct(AZ_, -1, e, out);
  }

  void subtractProductTranspose(In z, Out coarse) const override { addTransposeProduct(AZ_, -1, z, coarse); }

  void tally(Tally& tally) const override {
    tally.storedEntries +=
        static_cast<Global>(Z_.values.size() + AZ_.values.size() + matrix()->local().values.size());
    tally.bytes +=
        static_cast<Global>(Z_.pattern.bytes() + AZ_.pattern.bytes() + coarse_->bytes() + plan_.bytes() +
                            Kernels::bytesOf(Z_.values, AZ_.values, termOf_, work_));
  }

 private:
  void fillZ(const Vectors& shapes) {
    const std::size_t b = Z_.b;
    Z_.values.resize(Z_.pattern.numEntries() * b * k_);
    for (std::size_t c = 0; c < k_; ++c) {
      std::vector<double> shape = shapes[c];
      shape.resize(A_->numColumns() * b);
      A_->halo().fetch(shape.data(), shape.data() + A_->numRows());
      for (Index cell = 0; cell < A_->numColumns(); ++cell) {
        const Index begin = Z_.pattern.begin(cell), end = Z_.pattern.end(cell);
        for (Index entry = begin; entry < end; ++entry)
          for (std::size_t r = 0; r < b; ++r)
            Z_.values[(entry * k_ + c) * b + r] = shape[cell * b + r] / (end - begin);
      }
    }
  }

  /// Calls visit(entry of A, entry of Z) for the terms of a cell's row of A Z.
  template <class Visit>
  void forEachFactor(Index cell, const Visit& visit) const {
    const Kernels::Pattern& local = A_->local();
    for (Index entry = local.begin(cell); entry < local.end(cell); ++entry)
      for (Index inZ = Z_.pattern.begin(local.column(entry)); inZ < Z_.pattern.end(local.column(entry));
           ++inZ)
        visit(entry, inZ);
  }

  /// Calls visit(entry of Z, entry of A Z) for the terms of Z^T A Z.
  template <class Visit>
  void forEachPair(const Visit& visit) const {
    for (Index cell = 0; cell < A_->numCells(); ++cell)
      for (Index inZ = Z_.pattern.begin(cell); inZ < Z_.pattern.end(cell); ++inZ)
        for (Index inProduct = AZ_.pattern.begin(cell); inProduct < AZ_.pattern.end(cell); ++inProduct)
          visit(inZ, inProduct);
  }

  void findProductPattern() {
    Kernels::PatternBuilder pattern;
    std::vector<Index> lastSeenIn(work_.size() / k_, -1);
    for (Index cell = 0; cell < A_->numCells(); ++cell) {
      const auto add = [&](Index, Index inZ) {
        if (std::exchange(lastSeenIn[Z_.pattern.column(inZ)], cell) != cell)
          pattern.add(Z_.pattern.column(inZ));
      };
      add(0, Z_.pattern.begin(cell));  // so that the coarse matrix has its diagonal
      forEachFactor(cell, add);
      pattern.endRow();
    }
    AZ_ = {pattern.finish("iSchur::coarse::AZ"), std::vector<double>(pattern.numEntries() * Z_.b * k_), Z_.b,
           k_};
  }

  /// Numbers the distinct coarse positions that this rank adds to, and calls visit(row, column) for each.
  template <class Visit>
  void forEachTerm(const Visit& visit) {
    std::map<std::pair<Index, Index>, Index> numbers;
    forEachPair([&](Index inZ, Index inProduct) {
      const auto [at, isNew] =
          numbers.try_emplace({Z_.pattern.column(inZ), AZ_.pattern.column(inProduct)}, numTerms_);
      if (isNew) {
        visit(at->first.first, at->first.second);
        ++numTerms_;
      }
      termOf_.push_back(at->second);
    });
  }

  /// Fills A Z, and returns about what the coarse diagonal would be if nothing cancelled.
  std::vector<double> multiply() {
    const std::size_t b = Z_.b;
    std::vector<Index> placeOf(work_.size() / k_);
    std::vector<double> sizes(own_, 0.0);
    std::fill(AZ_.values.begin(), AZ_.values.end(), 0.0);
    for (Index cell = 0; cell < A_->numCells(); ++cell) {
      for (Index entry = AZ_.pattern.begin(cell); entry < AZ_.pattern.end(cell); ++entry)
        placeOf[AZ_.pattern.column(entry)] = entry;
      const Index home = Z_.pattern.begin(cell);
      forEachFactor(cell, [&](Index entry, Index inZ) {
        const Kernels::BlockRef block = A_->local().block(cell, entry);
        double* target = AZ_.values.data() + placeOf[Z_.pattern.column(inZ)] * b * k_;
        for (std::size_t c = 0; c < k_; ++c) {
          for (std::size_t r = 0; r < b; ++r) {
            double sum = 0;
            for (std::size_t m = 0; m < b; ++m) sum += block(r, m) * Z_.block(inZ)[c * b + m];
            target[c * b + r] += sum;
            if (inZ == home)
              sizes[Z_.pattern.column(home) * k_ + c] += std::abs(Z_.block(home)[c * b + r] * sum);
          }
        }
      });
    }
    return sizes;
  }

  /// A coarse vector that A takes to zero leaves rounding errors on the diagonal, which must not be inverted.
  void mendZeroDiagonals(const std::vector<double>& sizes) const {
    const Kernels::BlockMatrix& coarse = matrix()->local();
    for (std::size_t row = 0; row < own_; ++row) {
      const auto s = static_cast<Index>(row / k_);
      double& diagonal = coarse.values(coarse.find(s, s) * k_ * k_ + row % k_ * (k_ + 1));
      if (std::abs(diagonal) < 1e-14 * sizes[row]) diagonal = sizes[row];
    }
  }

  void addProduct(const Tall& tall, double factor, const double* e, double* y) const {
    std::copy_n(e, own_, work_.data());
    plan_.fetch(e, work_.data() + own_);
    tall.addProduct(A_->numCells(), factor, work_.data(), y);
  }

  void addTransposeProduct(const Tall& tall, double factor, const double* x, double* coarse) const {
    std::copy_n(coarse, own_, work_.data());
    std::fill(work_.begin() + own_, work_.end(), 0.0);
    tall.addTransposeProduct(A_->numCells(), factor, x, work_.data());
    std::copy_n(work_.data(), own_, coarse);
    plan_.accumulate(work_.data() + own_, coarse);
  }

  MatrixPtr A_;
  std::size_t k_, own_;
  Plan plan_;
  Tall Z_, AZ_;
  std::vector<Index> termOf_;
  Index numTerms_ = 0;
  std::optional<Assembly> coarse_;
  mutable std::vector<double> work_;  // a coarse vector with the subdomains of other ranks
};

}  // namespace

CoarseSpacePtr makeSubdomainSpace(const MatrixPtr& A, const Partition& partition, const CellLists* shared,
                                  const Vectors& shapes) {
  return std::make_unique<SubdomainSpace>(A, partition, shared, shapes);
}

}  // namespace iSchur::Details
