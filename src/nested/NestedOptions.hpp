#pragma once

namespace iSchur::Details {

/// The parameters of NSSOR, NMILUR and NFF alone.
struct NestedOptions {};

}  // namespace iSchur::Details
