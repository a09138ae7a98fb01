#include "matrix/Mirror.hpp"

#include "matrix/Sorted.hpp"

namespace iSchur::Details {

Array<double> mixWithMirror(const DistributedMatrix& A, double share) {
  struct Image {
    Global row, column;
    double value;
  };
  const Kernels::BlockMatrix& local = A.local();
  Mail<Image> outgoing;
  Kernels::LargeVector<Index> rows, columns;  // of the images in this rank's rows
  Kernels::LargeVector<double> values;
  for (auto* list : {&rows, &columns}) list->reserve(local.values.size());
  values.reserve(rows.capacity());
  const auto add = [&](Index row, Index column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  };
  for (Index i = 0; i < A.numCells(); ++i) {
    for (Index entry = local.begin(i); entry < local.end(i); ++entry) {
      const Index j = local.column(entry);
      if (j < A.numCells()) {
        add(j, i, local.values[entry]);
      } else {
        outgoing[A.cells().owner(A.globalCell(j))].push_back(
            {A.globalCell(j), A.globalCell(i), local.values[entry]});
      }
    }
  }
  for (const auto& [from, images] : A.comm().deliver(outgoing))
    for (const Image& image : images)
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
