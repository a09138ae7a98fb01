#pragma once

#include "parallel/Communicator.hpp"
#include "policy/Recipe.hpp"

namespace iSchur::Details {

/// What a device has failed with.
struct DeviceError : Error {
  using Error::Error;
};

/// Collective. Settles "execution", and opens the device. `holder` has the application's data, if
/// the host has not, and `failure` tells why an earlier attempt has been given up, if one has. Throws
/// DeviceError.
void chooseExecution(Recipe& recipe, const Communicator& comm, Device* holder, const std::string& failure);

/// Collective. Throws DeviceError on all ranks if the device of any has failed since the last call.
void checkDevice(const Communicator& comm, Device& device);

}  // namespace iSchur::Details
