#include "solver/ArrayMatrix.hpp"

#include <atomic>
#include <numeric>

#include "matrix/Sorted.hpp"

namespace iSchur::Details {

ArrayMatrix::ArrayMatrix(Communicator comm, Pattern pattern, int blockSize, bool blocksByColumns) {
  static std::atomic<long long> stamps{0};
  const auto kept = std::make_shared<Pattern>(std::move(pattern));
  input_.comm = std::move(comm);
  input_.stamp = ++stamps;
  UserRows& rows = input_.rows;
  rows.numRows = kept->offsets.size() - 1;
  rows.offsets = kept->offsets.data();
  rows.columns = kept->columns.data();
  rows.entryBlockSize = blockSize;
  rows.blocksByColumns = blocksByColumns;
  rows.patternOwner = kept;
  input_.numberColumns = [kept](const Distribution& all) {
    Kernels::LargeVector<Global> numbers(all.localSize());
    std::iota(numbers.begin(), numbers.end(), all.first());
    numbers.insert(numbers.end(), kept->others.begin(), kept->others.end());
    return numbers;
  };
}

template <class T>
ArrayMatrix::Pattern ArrayMatrix::toLocal(const Communicator& comm, Global rows, const T* offsets,
                                          const T* columns, int base) {
  using std::to_string;
  const Distribution all(comm, std::max<Global>(rows, 0));
  const std::string where = "iSchur: on rank " + to_string(comm.rank()) + ", ";
  Pattern pattern;
  comm.agree([&] {
    if (rows < 0) throw Error(where + "the number of rows is negative.");
    if (rows == 0) return;
    if (offsets == nullptr || offsets[0] != base || !std::is_sorted(offsets, offsets + rows + 1))
      throw Error(where + "the offsets must start at " + to_string(base) + ", and never fall.");
    pattern.offsets.resize(rows + 1);
    std::transform(offsets, offsets + rows + 1, pattern.offsets.begin(),
                   [&](T offset) { return offset - base; });
    const std::size_t entries = pattern.offsets.back();
    if (columns == nullptr && entries > 0) throw Error(where + "the columns are a null pointer.");

    const Global first = all.first() + base;
    const auto isOwn = [&](Global column) { return column >= first && column < first + rows; };
    pattern.columns.resize(entries);
    std::atomic<bool> hasOthers{false};
    Kernels::forEachSlice("iSchur::arrays::columns", entries, [&](std::size_t k, std::size_t end) {
      int least = 0;
      for (int* local = pattern.columns.data(); k < end; ++k)
        least = std::min(least, local[k] = isOwn(columns[k]) ? static_cast<int>(columns[k] - first) : -1);
      if (least < 0) hasOthers = true;
    });
    for (std::size_t k = 0, end = hasOthers ? entries : 0; k < end; ++k) {
      if (isOwn(columns[k])) continue;
      if (columns[k] < base || columns[k] - base >= all.globalSize())
        throw Error(where + "there is an entry in column " + to_string(columns[k]) + ", but the matrix has " +
                    to_string(all.globalSize()) + " rows and columns, from " + to_string(base) + " on.");
      pattern.others.push_back(columns[k] - base);
    }
    sortUnique(pattern.others);
    for (std::size_t k = 0; k < entries && !pattern.others.empty(); ++k)
      if (pattern.columns[k] < 0)
        pattern.columns[k] = static_cast<int>(rows + positionIn(pattern.others, Global{columns[k] - base}));
  });
  return pattern;
}

template ArrayMatrix::Pattern ArrayMatrix::toLocal(const Communicator&, Global, const std::int32_t*,
                                                   const std::int32_t*, int);
template ArrayMatrix::Pattern ArrayMatrix::toLocal(const Communicator&, Global, const std::int64_t*,
                                                   const std::int64_t*, int);

Input ArrayMatrix::withValues(In values) const {
  Input input = input_;
  input.rows.values = values;
  input.device = values.device();
  return input;
}

Input ArrayMatrix::withRows(const double* const* rowValues) const {
  Input input = input_;
  input.rows.rowValues = rowValues;
  return input;
}

}  // namespace iSchur::Details
