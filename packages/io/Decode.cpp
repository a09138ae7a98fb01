// From the bytes of a text file, as any system or editor saves it, to UTF-8 with "\n".

#include <iconv.h>
#include <unicode/ucsdet.h>

#include <cstdint>
#include <cstring>

#include "io/Refusal.hpp"
#include "io/Stream.hpp"

namespace iSchur::IO::Details {
namespace {

class Transcoder final : public Stream {
 public:
  Transcoder(std::unique_ptr<Stream> wide, const std::string& encoding)
      : wide_(std::move(wide)), encoding_(encoding), converter_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
      refuse("this system cannot decode ", encoding, "; save the file as UTF-8");
    }
  }
  ~Transcoder() override { iconv_close(converter_); }

 private:
  std::size_t produce(char* into, std::size_t count) override {
    if (decoded_.empty()) decodeMore();
    count = decoded_.copy(into, count);
    decoded_.erase(0, count);
    return count;
  }

  /// A character that the piece cuts in two stays in the stream for the next one.
  void decodeMore() {
    std::string piece(wide_->peek(1 << 14));
    if (piece.empty()) return;
    decoded_.resize(2 * piece.size());
    char* from = piece.data();
    char* to = decoded_.data();
    std::size_t left = piece.size();
    std::size_t room = decoded_.size();
    iconv(converter_, &from, &left, &to, &room);
    if (left == piece.size()) refuse("the text is not valid ", encoding_, ", or is truncated");
    wide_->skip(piece.size() - left);
    decoded_.resize(decoded_.size() - room);
  }

  std::unique_ptr<Stream> wide_;
  std::string encoding_;
  iconv_t converter_;
  std::string decoded_;
};

class LineEnds final : public Stream {
 public:
  explicit LineEnds(std::unique_ptr<Stream> text) : text_(std::move(text)) {}

 private:
  std::size_t produce(char* into, std::size_t count) override {
    while (const std::size_t got = text_->readSome(into, count)) {
      if (!afterReturn_ && std::memchr(into, '\r', got) == nullptr) return got;
      if (const std::size_t kept = translate(into, got)) return kept;
    }
    return 0;
  }

  std::size_t translate(char* text, std::size_t count) {
    std::size_t kept = 0;
    bool afterReturn = afterReturn_;
    for (std::size_t i = 0; i < count; ++i) {
      const char c = text[i];
      if (c != '\n' || !afterReturn) text[kept++] = c == '\r' ? '\n' : c;
      afterReturn = c == '\r';
    }
    afterReturn_ = afterReturn;
    return kept;
  }

  std::unique_ptr<Stream> text_;
  bool afterReturn_ = false;
};

/// ICU's name for UTF-16 or UTF-32, or none. All other text has its numbers and keys in ASCII, as it stands.
std::string wideEncoding(std::string_view head) {
  constexpr int withoutEvidence = 10;  // the confidence that ICU has in UTF-16 for any bytes
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), head.data(), static_cast<std::int32_t>(head.size()), &status);
  const UCharsetMatch* match = ucsdet_detect(detector.getAlias(), &status);
  if (match == nullptr || ucsdet_getConfidence(match, &status) <= withoutEvidence) return "";
  const std::string name = ucsdet_getName(match, &status);
  return startsWith(name, "UTF-16") || startsWith(name, "UTF-32") ? name : "";
}

}  // namespace

std::unique_ptr<Stream> decodeText(std::unique_ptr<Stream> bytes) {
  if (const std::string encoding = wideEncoding(bytes->peek(128)); !encoding.empty()) {
    bytes = std::make_unique<Transcoder>(std::move(bytes), encoding);
  }
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
  if (bytes->peek(byteOrderMark.size()) == byteOrderMark) bytes->skip(byteOrderMark.size());
  if (bytes->peek(128).find('\0') != std::string_view::npos) {
    refuse(
        "the file is not text, nor in a binary format that can be read here; if it is text, save it as "
        "UTF-8");
  }
  return std::make_unique<LineEnds>(std::move(bytes));
}

}  // namespace iSchur::IO::Details
