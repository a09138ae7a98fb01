#pragma once

namespace iSchur::Details {

/// The parameters of PBILUM alone. The initial values are the defaults.
struct PbilumOptions {};

}  // namespace iSchur::Details
