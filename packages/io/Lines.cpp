#include "io/Lines.hpp"

#include <cstring>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {

bool Lines::next(std::string_view& line) {
  if (!cut(line)) return false;
  // Real files have few bytes for each number. A gzip file of a few kilobytes can hold blank lines for hours.
  constexpr long long bytesOfWord = 256;
  padding_ += static_cast<long long>(line.size()) + 1;
  for (Fields words(line); padding_ > 0 && !words.empty(); words.word()) padding_ -= bytesOfWord;
  if (padding_ > static_cast<long long>(longestText)) {
    refuse("over ", longestText >> 20, " MiB of blanks and comments, with next to no numbers");
  }
  return true;
}

bool Lines::cut(std::string_view& line) {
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
  if (begin_ > 0) std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = 0;
  if (end_ == buffer_.size()) {
    if (end_ >= longestText) refuse("the line is longer than ", longestText >> 20, " MiB");
    buffer_.resize(2 * end_);
  }
  const std::size_t got = text_->readSome(buffer_.data() + end_, buffer_.size() - end_);
  end_ += got;
  return got > 0;
}

}  // namespace iSchur::IO::Details
