#include "kernels/Array.hpp"

namespace iSchur::Kernels {

std::shared_ptr<void> allocateShared(const char* label, std::size_t bytes) {
  namespace Tools = Kokkos::Tools;
  if (bytes == 0) return nullptr;
  const auto space = Tools::make_space_handle(Kokkos::HostSpace::name());
  const bool watched = Tools::profileLibraryLoaded();
  std::shared_ptr<void> owner(allocateBytes(bytes), [=](void* data) {
    if (watched) Tools::deallocateData(space, label, data, bytes);
    freeBytes(data, bytes);
  });
  if (watched) Tools::allocateData(space, label, owner.get(), bytes);
  return owner;
}

}  // namespace iSchur::Kernels
