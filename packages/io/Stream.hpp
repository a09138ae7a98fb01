#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "io/Read.hpp"

namespace iSchur::IO::Details {

/// The most bytes that a file may spend on one line, on parameters, or on nothing at all.
constexpr std::size_t longestText = 64 << 20;

/// Bytes that are read once, in order, so that pipes do as well as files.
class Stream {
 public:
  Stream() = default;
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  virtual ~Stream() = default;

  /// Up to `count` bytes, and none only at the end.
  std::size_t readSome(char* into, std::size_t count);
  /// `count` bytes, and fewer only at the end.
  std::size_t read(char* into, std::size_t count);
  /// What read() would give, without taking it. Valid until the next call.
  std::string_view peek(std::size_t count);
  /// Drops bytes that peek() has shown.
  void skip(std::size_t count) { ahead_.erase(0, count); }

 private:
  virtual std::size_t produce(char* into, std::size_t count) = 0;

  std::string ahead_;
};

/// The content of a file, unpacked if it is gzipped. Other archives are refused by name.
std::unique_ptr<Stream> openBytes(const std::string& path, const Progress& progress);

/// The same content as UTF-8, without a byte-order mark, and with "\n" for every kind of line end.
std::unique_ptr<Stream> decodeText(std::unique_ptr<Stream> bytes);

inline bool startsWith(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

}  // namespace iSchur::IO::Details
