#pragma once

#include "device/Device.hpp"

namespace iSchur::Portable {

/// The default execution space of the Kokkos that this is built with, which must be initialized. Outside the
/// library of device kernels, it is null unless that is a GPU.
Device* kokkosDevice();

}  // namespace iSchur::Portable
