#pragma once

#include "policy/Layout.hpp"
#include "transform/Redistribution.hpp"
#include "transform/Transposition.hpp"

namespace iSchur::Details {

enum class CellSet { Interior, Interface, ExtendedInterface };

/// The matrix as the methods see it: regrouped, moved and transposed where that is needed, and cut into
/// subdomains. All is collective but the accessors.
class Arrangement {
 public:
  /// Places the cells on their ranks, and says why in `recipe`.
  Arrangement(Cells cells, Recipe& recipe, UserData data);

  /// The last copy, and what the user has given for it.
  const MatrixPtr& matrix() const { return matrix_; }
  const UserData& data() const { return data_; }

  /// Whether matrix() is a copy, whose values change only in refresh().
  bool isCopy() const { return !links_.empty() || isTransposed(); }
  bool isRegrouped() const { return regrouping_ != nullptr; }
  bool isTransposed() const { return transposition_.has_value(); }

  void transpose();
  void refresh();

  /// Cuts the subdomains that `options` needs, and returns data() with their partition.
  UserData cutFor(const Options& options);
  int subdomains() const { return subdomains_; }

  /// Whether the values have changed so that another cut may be much better.
  bool hasCutAged(bool hasChangedInKind) const;

  /// z = F r or F^T r, where step(r, z, transposed) is F on matrix(), and gets vectors on `home`.
  template <class Step>
  void run(Device* home, In r, Out z, bool transposed, const Step& step) const {
    staging_.run(home, r, z, [&](In in, Out out) {
      for (const Link& link : links_)
        link.transform->enter(std::exchange(in, link.r.on(home)), link.r.on(home), transposed);
      step(in, links_.empty() ? out : links_.back().z.on(home), transposed != isTransposed());
      for (std::size_t i = links_.size(); i-- > 0;)
        links_[i].transform->leave(links_[i].z.on(home), i > 0 ? links_[i - 1].z.on(home) : out, transposed);
    });
  }

  std::size_t bytes() const;

  /// The subdomain of each local cell of `A`, or if it is regrouped, of each row.
  std::vector<int> partition() const;

  /// For each of the local `rows` of `A`, the place in its cell of the unknown, or of the equation.
  std::vector<int> placesInCells(std::size_t rows, bool ofEquations) const;

  /// Global cells of `A`.
  std::vector<Global> cellsIn(CellSet set, bool liftHubs) const;

 private:
  struct Link {
    std::unique_ptr<Transform> transform;
    Work r, z;
  };
  void append(std::unique_ptr<Transform> transform);
  void takePartition(std::vector<int> partition);

  int run_;  // the block size of the matrix A that was given
  MatrixPtr matrix_, unmoved_;
  Kernels::Staging staging_;
  UserData data_;
  std::vector<Link> links_;
  const Regrouping* regrouping_ = nullptr;  // these two lie in links_
  const Redistribution* move_ = nullptr;
  std::optional<Transposition> transposition_;
  std::optional<int> partsCut_;        // -1 where the partition came with the placing
  std::vector<int> partition_, home_;  // of the cells of matrix_, and of unmoved_
  int subdomains_ = 0;
  double parted_ = 0;
};

}  // namespace iSchur::Details
