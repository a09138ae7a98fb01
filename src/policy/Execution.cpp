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
void chooseExecution(Recipe& recipe, const Communicator& comm, bool liesOnDevice,
                     const std::string& failure) {
  const bool follows = liesOnDevice && failure.empty();
  recipe.settle(&Options::execution, follows ? Execution::Device : Execution::Host,
                follows        ? "The matrix lies on the device."
                : liesOnDevice ? "The device has failed."
                               : "The matrix lies on the host.");
  if (recipe.options().execution == Execution::Device)
    agreeOn(comm, "no device can be opened", openGpu(comm.rankOnMachine()));
}

void checkDevice(const Communicator& comm, Device& device) {
  agreeOn(comm, "the device has failed", device.takeFailure().value_or(""));
}

}  // namespace iSchur::Details
