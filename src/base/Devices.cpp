#include "base/Devices.hpp"

#include <dlfcn.h>

#include <atomic>
#include <cstdlib>
#include <filesystem>

#include "device/Catalogue.hpp"
#include "device/KokkosDevice.hpp"

namespace iSchur::Details {
namespace {

std::atomic<Kernels::Device*> opened{nullptr};

std::string libraryPath() {
  if (const char* given = std::getenv("ISCHUR_DEVICE_LIBRARY")) return given;
  Dl_info own{};
  dladdr(&opened, &own);
  return std::filesystem::path(own.dli_fname).replace_filename("libiSchurDevice.so");
}

}  // namespace

std::string openGpu(int number) {
  static std::mutex mutex;
  const std::lock_guard<std::mutex> lock(mutex);
  if (opened != nullptr || (opened = Portable::kokkosDevice()) != nullptr) return "";
  void* const library = dlopen(libraryPath().c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const open = library != nullptr ? dlsym(library, Portable::openDeviceSymbol) : nullptr;
  if (open == nullptr)
    return std::string(
               "this Trilinos has no GPU back end, and the library of device kernels does not load (") +
           dlerror() + "). doc/gpu.md says how to build it";
  std::string error;
  opened = reinterpret_cast<Portable::OpenDevice*>(open)(number, Portable::Catalogue::signature(), error);
  return error;
}

Kernels::Device* gpu() { return opened; }

}  // namespace iSchur::Details
