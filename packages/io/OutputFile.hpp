#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/Error.hpp"

namespace iSchur::IO {

/// A file that appears whole, at commit(), or not at all. Until then an old file of that name is untouched.
/// A symbolic link is followed, a device or a pipe is written directly, and a name in ".gz" is compressed.
/// Failures throw IO::Error.
class OutputFile {
 public:
  /// Checks that `path` can be written and leaves nothing on disk, so call it before the long work.
  explicit OutputFile(const std::string& path);
  OutputFile(OutputFile&&) noexcept;
  OutputFile& operator=(OutputFile&&) noexcept;
  /// Discards what was not committed.
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

  /// Whether the bytes go where this process's standard output goes.
  bool isStandardOutput() const;

 private:
  class Sink;
  std::unique_ptr<Sink> sink_;
};

}  // namespace iSchur::IO
