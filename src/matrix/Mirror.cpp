#include "matrix/Mirror.hpp"

#include "matrix/Sorted.hpp"

namespace iSchur::Details {

std::vector<MirrorImage> fetchMirrorImages(const DistributedMatrix& A,
                                           const std::function<double(Index)>& valueOf) {
  const Kernels::Pattern& local = A.local();
  Mail<MirrorImage> outgoing;
  for (Index i = 0; i < A.numCells() && !A.ghosts().empty(); ++i) {
    for (Index entry = local.begin(i); entry < local.end(i); ++entry) {
      if (local.column(entry) < A.numCells()) continue;
      const Global j = A.globalCell(local.column(entry));
      outgoing[A.cells().owner(j)].push_back({j, A.globalCell(i), valueOf(entry)});
    }
  }
  std::vector<MirrorImage> images;
  for (const auto& [from, arrived] : A.comm().deliver(outgoing))
    images.insert(images.end(), arrived.begin(), arrived.end());
  std::sort(images.begin(), images.end());
  return images;
}

Array<double> mixWithMirror(const DistributedMatrix& A, double share) {
  const Kernels::BlockMatrix& local = A.local();
  Kernels::LargeVector<Index> rows, columns;  // of the images in this rank's rows
  Kernels::LargeVector<double> values;
  for (auto* list : {&rows, &columns}) list->reserve(local.values.size());
  values.reserve(rows.capacity());
  const auto add = [&](Index row, Index column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  };
  for (Index i = 0; i < A.numCells(); ++i)
    for (Index entry = local.begin(i); entry < local.end(i); ++entry)
      if (local.column(entry) < A.numCells()) add(local.column(entry), i, local.values[entry]);
  for (const MirrorImage& image : fetchMirrorImages(A, [&](Index entry) { return local.values[entry]; }))
    add(static_cast<Index>(image.row - A.cells().first()),
        A.numCells() + positionIn(A.ghosts(), image.column), image.value);

  const Kernels::Pattern byRow =
      Kernels::groupBy("iSchur::mirror::rows", rows.data(), static_cast<Index>(rows.size()), A.numCells());
  auto mixed = Kernels::allocate<double>("iSchur::mirror::values", local.values.size());
  std::vector<double> dense(A.numColumns() + 1, 0.0);
  for (Index i = 0; i < A.numCells(); ++i) {
    for (Index k = byRow.begin(i); k < byRow.end(i); ++k)
      dense[columns[byRow.column(k)]] = values[byRow.column(k)];
    for (Index entry = local.begin(i); entry < local.end(i); ++entry)
      mixed[entry] = (1 - share) * local.values[entry] + share * dense[local.column(entry)];
    for (Index k = byRow.begin(i); k < byRow.end(i); ++k) dense[columns[byRow.column(k)]] = 0;
  }
  return mixed;
}

}  // namespace iSchur::Details
