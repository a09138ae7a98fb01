#pragma once

#include <mutex>
#include <optional>
#include <string>

namespace iSchur::Portable {

/// Memory, and a way to run the kernels of Catalogue.hpp on it, in the order of the calls.
///
/// No call throws. One rank could not tell the others, which wait for it in an exchange. So the first failure
/// is kept, and until it is taken all calls do nothing: no memory is given, and downloads are zeros.
class Device {
 public:
  struct Counts {
    long long launches = 0;
    long long uploaded = 0, downloaded = 0;  ///< bytes
    /// Bytes that launches have read or written, once a launch. Only the emulator counts them.
    long long moved = 0;
  };
  enum class Way { Up, Down, Within };

  virtual ~Device() = default;

  virtual std::string name() const = 0;

  /// Whether its addresses are those of a GPU, which some builds of MPI take.
  virtual bool isCuda() const { return false; }

  /// Whether its memory is the host's, as under Kokkos's threads.
  virtual bool sharesHostMemory() const { return false; }

  void* allocate(std::size_t bytes);
  void free(void* address) noexcept;
  void copy(void* to, const void* from, std::size_t bytes, Way way);
  void launch(int kernel, const void* arguments);

  /// Waits for all launches. False if there has been a failure.
  bool finish();

  /// The same, and returns the first failure since the last call.
  std::optional<std::string> takeFailure();

  Counts counts() const { return counts_; }

 protected:
  /// These throw std::exception.
  virtual void* doAllocate(std::size_t bytes) = 0;
  virtual void doFree(void* address) = 0;
  virtual void doCopy(void* to, const void* from, std::size_t bytes, Way way) = 0;
  virtual void doLaunch(int kernel, const void* arguments) = 0;
  virtual void doFinish() {}

  Counts counts_;

 private:
  template <class Step>
  bool attempt(const Step& step);

  std::mutex mutex_;
  std::optional<std::string> failure_;
};

/// What the library of device kernels exports under this name. It opens one of the machine's devices for the
/// process that is `number` there, or sets `error` and returns null. `signature` is that of the caller's
/// Catalogue.
using OpenDevice = Device*(int number, std::size_t signature, std::string& error);
constexpr const char* openDeviceSymbol = "ischur_open_device";

}  // namespace iSchur::Portable
