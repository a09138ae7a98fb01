#pragma once

#include <string>

#include "kernels/Survey.hpp"
#include "matrix/Twin.hpp"
#include "parallel/Plan.hpp"

namespace iSchur::Details {

using Kernels::Array;
using Kernels::Index;
using Kernels::Work;

/// The square block matrix that every method works on: whole block rows ("cells") on each rank.
///
/// Cells are numbered consecutively over the ranks. A local column c < numCells() is this rank's cell c, and
/// the others are ghosts. A vector is numRows() doubles, cell after cell. The pattern is fixed; whoever made
/// the matrix rewrites the values before each compute(), on the host or on a device. They are copied to the
/// other side when they are first read there.
class DistributedMatrix {
 public:
  /// Collective. `ghosts` ascends. `labels` has one number for each local cell, or is empty for the cells'
  /// global numbers.
  DistributedMatrix(Distribution cells, Kernels::BlockMatrix local, std::vector<Global> ghosts,
                    std::vector<Global> labels = {});

  /// Collective. From rows whose columns are global numbers; entries keep their order, values are not set.
  static std::shared_ptr<DistributedMatrix> fromGlobalColumns(const Distribution& cells, int blockSize,
                                                              const std::vector<Index>& offsets,
                                                              const std::vector<Global>& columns,
                                                              std::vector<Global> labels = {});

  /// Collective. A matrix of the same pattern and labels with another block size; values are not set.
  std::shared_ptr<DistributedMatrix> withBlockSize(int blockSize) const;

  const Communicator& comm() const { return cells_.comm(); }
  const Distribution& cells() const { return cells_; }
  const Kernels::BlockMatrix& local() const { return twin_.bringHome(local_), local_; }
  Kernels::BlockMatrix& local() { return twin_.bringHome(local_), local_; }

  /// local(), whose values may be out of date.
  const Kernels::BlockMatrix& pattern() const { return local_; }

  /// local(), where only the rows of a sample of so many cells, and their neighbours, need be up to date.
  const Kernels::BlockMatrix& sampled(Index cells) const;

  /// local() for one who is about to set all its values, or to put others in their place.
  Kernels::BlockMatrix& overwrite() { return twin_.noteValuesOnHost(), local_; }

  /// The same two for the kernels of packages/device. The first takes null for the host.
  const Kernels::PlacedMatrix<double>& on(Device* device) const {
    return twin_.on(device, local_, numColumns());
  }
  const Kernels::PlacedMatrix<double>& overwrite(Device& device) {
    return twin_.overwrite(device, local_, numColumns());
  }

  /// Reads others' values on a device in place from now on. They have the layout of pattern().
  void lookAt(In values) { twin_.lookAt(values, local_, numColumns()); }

  /// The device that has this rank's present values, if the host has not.
  Device* onlyHolder() const { return twin_.isOnlyOnDevice() ? twin_.device() : nullptr; }

  /// Collective. The device that has the present values, if each rank has them on one.
  Device* device() const { return comm().any(twin_.device() == nullptr) ? nullptr : twin_.device(); }

  /// Runs `step` while each value of local() is its own place in the array, plus `first`.
  void withNumberedValues(Global first, const std::function<void()>& step) const;

  const std::vector<Global>& ghosts() const { return ghosts_; }

  /// Fetches the ghosts of a vector.
  const Plan& halo() const { return halo_; }

  int blockSize() const { return local_.blockSize; }
  Index numCells() const { return numCells_; }
  Index numColumns() const { return numCells_ + static_cast<Index>(ghosts_.size()); }
  std::size_t numRows() const { return static_cast<std::size_t>(numCells_) * blockSize(); }
  Global globalCell(Index column) const {
    return column < numCells_ ? cells_.first() + column : ghosts_[column - numCells_];
  }

  /// The user's global id of the first row of a local cell. It does not depend on the distribution, so it
  /// serves to order cells and to name them in messages.
  Global label(Index cell) const { return labels_->empty() ? globalCell(cell) : (*labels_)[cell]; }
  std::vector<Global> labels() const;

  /// Collective, for set-up. Extends one value for each local cell to one for each local column.
  template <class T>
  std::vector<T> withGhosts(std::vector<T> values) const {
    const std::vector<T> fetched = halo_.fetchEach(values);
    values.insert(values.end(), fetched.begin(), fetched.end());
    return values;
  }

  /// y = A x, r = b - A x (r may be b), y = A^T x. They exchange with neighbours, and allocate nothing.
  /// They run where the vectors lie, unless only a device has the values.
  void multiply(In x, Out y) const { product(x, {}, y); }
  void residual(In b, In x, Out r) const { product(x, b, r); }
  void multiplyTranspose(In x, Out y) const;

  /// y = A x, where inner(boundary rows) takes the place of Kernels::multiplyInner().
  template <class Inner>
  void multiply(const double* x, double* y, const Inner& inner) const {
    halo_.beginFetch(x, ghostValues_.on(nullptr));
    inner(boundaryRows_);
    finishProduct(x, nullptr, y);
  }

  /// r = b - A x or b - A^T x, where r is not b.
  void residual(In b, In x, Out r, bool transposed) const;

  /// y = |A| x or |A|^T x, where |A| has the magnitudes of the entries. For `every`, see the host's kernel.
  void multiplyMagnitudes(In x, Out y, bool transposed, Index every = 1) const;

  /// Of this rank's values, on a device or for null on the host.
  Kernels::ValueSurvey surveyValues(Device* device) const;

  /// What the matrix holds beside local() and the labels, also on a device.
  std::size_t haloBytes() const;

  /// Without the values, which may be the user's own.
  std::size_t patternBytes() const;
  std::size_t bytes() const { return patternBytes() + Kernels::bytesOf(local_.values); }

 private:
  void product(In x, In b, Out y) const;
  bool runsOnDevice(In x) const { return x.device() != nullptr || twin_.isOnlyOnDevice(); }
  void productOnDevice(In x, In b, Out y, bool transposed, bool takesMagnitudes) const;
  void finishProduct(const double* x, const double* b, double* y) const;
  void scatter(void (*add)(const Kernels::BlockMatrix&, const double*, double*, double*), const double* x,
               double* y) const;

  Distribution cells_;
  mutable Kernels::BlockMatrix local_;
  Index numCells_;
  std::vector<Global> ghosts_;
  std::shared_ptr<const std::vector<Global>> labels_;
  Plan halo_;
  Array<Index> boundaryRows_;  // those with a ghost column
  Work ghostValues_;
  Kernels::Staging staging_;
  mutable Twin twin_;
  mutable std::shared_ptr<Kernels::Reduction> survey_;
};

/// The distinct global cells among `ids` that other ranks own, ascending. Negative ones are left out.
std::vector<Global> foreignAmong(const Distribution& cells, const std::vector<Global>& ids);

struct LocalColumns {
  std::vector<Index> columns;
  std::vector<Global> ghosts;
};

/// Numbers global cells as a DistributedMatrix does its columns. A negative one becomes -1.
LocalColumns toLocalColumns(const Distribution& cells, const std::vector<Global>& columns);

}  // namespace iSchur::Details
