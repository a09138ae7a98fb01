#include "device/Device.hpp"

#include <cstring>
#include <utility>

namespace iSchur::Portable {

template <class Step>
bool Device::attempt(const Step& step) {
  const std::lock_guard<std::mutex> lock(mutex_);
  try {
    if (!failure_) step();
  } catch (const std::exception& error) {
    failure_ = error.what();
  }
  return !failure_;
}

void* Device::allocate(std::size_t bytes) {
  void* address = nullptr;
  if (bytes > 0) attempt([&] { address = doAllocate(bytes); });
  return address;
}

void Device::free(void* address) noexcept {
  const std::lock_guard<std::mutex> lock(mutex_);
  try {
    if (address != nullptr) doFree(address);
  } catch (const std::exception&) {  // a device that has failed may refuse, and has said so
  }
}

void Device::copy(void* to, const void* from, std::size_t bytes, Way way) {
  if (bytes == 0) return;
  const bool isDone = attempt([&] {
    doCopy(to, from, bytes, way);
    if (way != Way::Within)
      (way == Way::Up ? counts_.uploaded : counts_.downloaded) += static_cast<long long>(bytes);
  });
  if (!isDone && way == Way::Down) std::memset(to, 0, bytes);
}

void Device::launch(int kernel, const void* arguments) {
  attempt([&] {
    ++counts_.launches;
    doLaunch(kernel, arguments);
  });
}

bool Device::finish() {
  return attempt([&] { doFinish(); });
}

std::optional<std::string> Device::takeFailure() {
  finish();
  const std::lock_guard<std::mutex> lock(mutex_);
  return std::exchange(failure_, std::nullopt);
}

}  // namespace iSchur::Portable
