// The one entry of the library of device kernels, which holds a Kokkos of its own.
#include <Kokkos_Core.hpp>

#include "device/Catalogue.hpp"
#include "device/KokkosDevice.hpp"

namespace {

#if defined(KOKKOS_ENABLE_CUDA)
__global__ void anyKernel() {}

/// Kokkos would end the process where there is no device, or one of another architecture.
int findDevice(int number) {
  const auto require = [](cudaError_t status) {
    if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
  };
  int count = 0;
  cudaDeviceProp device{};
  cudaFuncAttributes built{};
  require(cudaGetDeviceCount(&count));
  require(cudaSetDevice(number % count));
  require(cudaGetDeviceProperties(&device, number % count));
  require(cudaFuncGetAttributes(&built, anyKernel));
  if (built.ptxVersion / 10 != device.major)
    throw std::runtime_error("the kernels are built for compute capability " +
                             std::to_string(built.ptxVersion) + ", and the GPU has " +
                             std::to_string(10 * device.major + device.minor));
  return number % count;
}
#elif defined(KOKKOS_ENABLE_HIP)
int findDevice(int number) {
  int count = 0;
  if (const hipError_t status = hipGetDeviceCount(&count); status != hipSuccess)
    throw std::runtime_error(hipGetErrorString(status));
  return number % count;
}
#else
int findDevice(int /*number*/) { return 0; }
#endif

}  // namespace

extern "C" iSchur::Portable::OpenDevice ischur_open_device;

iSchur::Portable::Device* ischur_open_device(int number, std::size_t signature, std::string& error) {
  try {
    if (signature != iSchur::Portable::Catalogue::signature())
      throw std::runtime_error("the library of device kernels is of another build");
    std::string words[] = {"ischur", "--kokkos-device-id=" + std::to_string(findDevice(number)),
                           "--kokkos-disable-warnings"};
    char* arguments[] = {words[0].data(), words[1].data(), words[2].data(), nullptr};
    int count = 3;
    if (!Kokkos::is_initialized()) Kokkos::initialize(count, arguments);
    return iSchur::Portable::kokkosDevice();
  } catch (const std::exception& failure) {
    error = failure.what();
    return nullptr;
  }
}
