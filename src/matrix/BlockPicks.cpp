#include "matrix/BlockPicks.hpp"

#include "device/Catalogue.hpp"

namespace iSchur::Details {

void BlockPicks::gather(const DistributedMatrix& A, Out packed) const {
  const std::size_t block = std::size_t{1} * A.blockSize() * A.blockSize();
  Device* const device = packed.device() != nullptr ? packed.device() : A.onlyHolder();
  if (device == nullptr) {
    for (std::size_t i = 0; i < size(); ++i) A.pattern().copyBlock(rows_[i], entries_[i], packed + i * block);
    return;
  }
  if (placedRows_.data().device() != device) {
    placedRows_ = Kernels::Buffer<Index>::of(device, rows_);
    placedEntries_ = Kernels::Buffer<Index>::of(device, entries_);
  }
  const Work staged("", size() * block);
  const Out target = packed.device() != nullptr ? packed : staged.on(device);
  launch(*device, Portable::GatherBlocks{A.on(device).view(), placedRows_.read(), placedEntries_.read(),
                                         size(), target.write()});
  if (packed.device() == nullptr) Kernels::copy(staged.size(), target, packed);
}

}  // namespace iSchur::Details
