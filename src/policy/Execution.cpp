#include "policy/Execution.hpp"

#include "base/Devices.hpp"
#include "device/Device.hpp"

namespace iSchur::Details {
namespace {

void agreeOn(const Communicator& comm, const char* what, const std::string& failure) {
  try {
    if (!comm.any(!failure.empty())) return;
    comm.agree([&] {
      if (!failure.empty())
        throw Error(std::string("iSchur: ") + what + " on rank " + std::to_string(comm.rank()) + ": " +
                    failure + ".");
    });
  } catch (const Error& error) {
    throw DeviceError(error.what());
  }
}

}  // namespace

// No size is known from which data on the host repay their way to a device.
void chooseExecution(Recipe& recipe, const Communicator& comm, Device* holder, const std::string& failure) {
  if (holder == nullptr || !failure.empty()) {
    recipe.settle(&Options::execution, Execution::Host,
                  holder == nullptr ? "The matrix lies on the host." : "The device has failed.");
  } else {
    recipe.settle(&Options::execution,
                  holder == deviceOf(Execution::Emulated) ? Execution::Emulated : Execution::Device,
                  "The matrix lies on the device.");
  }
  if (recipe.options().execution == Execution::Device)
    agreeOn(comm, "no device can be opened", openGpu(comm.onMachine().rank()));
}

void checkDevice(const Communicator& comm, Device& device) {
  agreeOn(comm, "the device has failed", device.takeFailure().value_or(""));
}

}  // namespace iSchur::Details
