// The GPU of this process.
#pragma once

#include <string>

#include "kernels/Pointer.hpp"

namespace iSchur::Details {

/// That of Trilinos's Kokkos, if it has one. Else the library of device kernels is loaded, and opens one of
/// the machine's for the process that is `number` there. Returns why that has failed, or nothing.
std::string openGpu(int number);

/// Null until that has succeeded.
Kernels::Device* gpu();

}  // namespace iSchur::Details
