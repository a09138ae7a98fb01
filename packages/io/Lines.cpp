#include "io/Lines.hpp"

#include <cstring>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {

bool Lines::next(std::string_view& line) {
  ++number_;
  std::size_t searched = 0;
  do {
    const char* start = buffer_.data() + begin_;
    if (const void* found = std::memchr(start + searched, '\n', end_ - begin_ - searched)) {
      line = {start, static_cast<std::size_t>(static_cast<const char*>(found) - start)};
      begin_ += line.size() + 1;
      return true;
    }
    searched = end_ - begin_;
  } while (refill());
  line = {buffer_.data() + begin_, end_ - begin_};
  begin_ = end_;
  if (line.empty()) --number_;
  return !line.empty();
}

bool Lines::refill() {
  constexpr std::size_t longestLine = 64 << 20;
  if (begin_ > 0) std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = 0;
  if (end_ == buffer_.size()) {
    if (end_ >= longestLine) refuse("the line is longer than ", longestLine >> 20, " MiB");
    buffer_.resize(2 * end_);
  }
  const std::size_t got = text_->readSome(buffer_.data() + end_, buffer_.size() - end_);
  end_ += got;
  return got > 0;
}

}  // namespace iSchur::IO::Details
