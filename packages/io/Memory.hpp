#pragma once

#include <optional>
#include <string>

namespace iSchur::IO {

/// Nothing if this process can take `bytes` more; else "X MB of memory, and only Y MB are available".
/// Linux grants more than it has and kills the process later, so ask before a large allocation. The limit is
/// the least of free memory with swap, the control group's limit, and `ulimit -v` and `-d`.
std::optional<std::string> memoryShortage(double bytes);

}  // namespace iSchur::IO
