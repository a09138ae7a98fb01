#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace iSchur::IO::Details {

/// The file system's side of an OutputFile: bytes go to a temporary file beside the final one, which a rename
/// then replaces in one step. Failures throw IO::Error.
class Destination {
 public:
  explicit Destination(std::string path);
  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;
  ~Destination() { discard(); }

  void write(std::string_view bytes);
  void commit();
  bool isStandardOutput() const { return standardOutput_; }

 private:
  void open();
  void openTemporary();
  void discard();
  /// Calls create(name) with new names beside the final file until one is free.
  template <class Create>
  void nameTemporary(const Create& create);
  std::string descriptorPath() const { return "/proc/self/fd/" + std::to_string(descriptor_); }
  [[noreturn]] void fail(int error);

  std::string path_;
  std::filesystem::path final_;  ///< behind all symbolic links; empty for what is written directly
  std::string temporary_;        ///< empty while the temporary file has no name
  std::optional<mode_t> oldMode_;
  int descriptor_ = -1;
  bool standardOutput_ = false;
  bool closed_ = false;  ///< by commit() or by a failure
};

}  // namespace iSchur::IO::Details
