#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "io/Fields.hpp"
#include "io/Stream.hpp"

namespace iSchur::IO::Details {

/// A text, line by line.
class Lines {
 public:
  /// Keeps `number` at the line that a refusal should name: the one last given, counted from 1.
  Lines(std::unique_ptr<Stream> text, long long& number) : text_(std::move(text)), number_(number) {}

  /// The start of the text; only before the first next().
  std::string_view head() { return text_->peek(4096); }

  /// The next line without its end, valid until the next call; false after the last.
  bool next(std::string_view& line);

  /// The next line that is neither blank nor a comment.
  bool nextData(Fields& fields) {
    for (std::string_view line; next(line);) {
      fields = Fields(line);
      if (!fields.empty()) return true;
    }
    return false;
  }

  long long number() const { return number_; }
  /// Has the refusal that follows name an earlier line, or none for 0.
  void blame(long long number) { number_ = number; }

 private:
  bool cut(std::string_view& line);
  bool refill();

  std::unique_ptr<Stream> text_;
  long long& number_;
  std::vector<char> buffer_ = std::vector<char>(1 << 16);
  std::size_t begin_ = 0;  ///< of what is read but not yet given
  std::size_t end_ = 0;
  long long padding_ = 0;  ///< bytes that no word accounts for
};

}  // namespace iSchur::IO::Details
