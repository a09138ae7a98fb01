#include "kernels/BlockMatrix.hpp"

#include <limits>
#include <stdexcept>

namespace iSchur::Kernels {

void PatternBuilder::endRow() {
  if (columns_.size() > static_cast<std::size_t>(std::numeric_limits<Index>::max()))
    throw std::length_error("a pattern would pass 2^31 blocks. Use more ranks or less fill.");
  offsets_.push_back(numEntries());
}

}  // namespace iSchur::Kernels
