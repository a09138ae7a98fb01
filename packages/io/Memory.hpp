#pragma once

#include <optional>
#include <string>
#include <vector>

namespace iSchur::IO {

/// Nothing if this process can take `bytes` more; else "X MB of memory, and only Y MB are available".
/// Linux grants more than it has and kills the process later, so ask before a large allocation. The limit is
/// the least of free memory with swap, the control group's limit, and `ulimit -v` and `-d`.
std::optional<std::string> memoryShortage(double bytes);

void adviseHugePages(void* data, std::size_t bytes);

/// reserve(), in huge pages where the system offers them: small ones take a third of the time of reading.
template <class Item>
void reserveLarge(std::vector<Item>& items, std::size_t count) {
  items.reserve(count);
  adviseHugePages(items.data(), count * sizeof(Item));
}

}  // namespace iSchur::IO
