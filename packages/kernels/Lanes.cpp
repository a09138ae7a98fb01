#include "kernels/Lanes.hpp"

#include <cstdlib>

namespace iSchur::Kernels {

bool useAvx2() {
#ifdef __x86_64__
  static const bool use = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                          std::getenv("ISCHUR_NO_AVX2") == nullptr;
  return use;
#else
  return false;
#endif
}

}  // namespace iSchur::Kernels
