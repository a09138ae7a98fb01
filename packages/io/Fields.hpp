#pragma once

#include <string>
#include <string_view>

namespace iSchur::IO::Details {

/// The words and numbers of one line, from left to right, up to a comment. No locale has a say.
/// `what` names the field in a refusal, as in "row index".
class Fields {
 public:
  Fields() = default;
  explicit Fields(std::string_view line) : end_(line.data() + line.size()) { advance(line.data()); }

  bool empty() const { return at_ == end_ || isComment(*at_); }

  /// Empty after the last.
  std::string_view word();

  /// In C's or Fortran's notation. "nan" and "inf" are numbers, but one too large for a double is refused.
  double real(const char* what);

  /// Not negative; also in the notation of a real, as MATLAB and NumPy save integers.
  long long whole(const char* what) {
    constexpr int safeDigits = 18;
    const char* next = at_;
    unsigned long long value = 0;
    for (; next != end_ && isDigit(*next); ++next) value = 10 * value + (*next - '0');
    if (next == at_ || next - at_ > safeDigits || !endsField(next)) return unusualWhole(what);
    advance(next);
    return static_cast<long long>(value);
  }

  /// One of 1 to `count` in the file, and so one of 0 to `count` - 1 here.
  int index(const char* what, long long count) {
    const long long value = whole(what);
    if (value < 1 || value > count) refuseIndex(what, value, count);
    return static_cast<int>(value - 1);
  }

  /// Refuses a further field.
  void finish(const char* after) {
    if (!empty()) refuseSurplus(after);
  }

  static bool isDigit(char c) { return c >= '0' && c <= '9'; }

 private:
  /// Control characters count as blanks, such as the 0x1A that ends a DOS file. A zero byte is damage.
  static bool isBlank(char c) { return c > 0 && c <= ' '; }
  static bool isComment(char c) { return c == '%' || c == '#'; }
  /// A comment needs a blank before it, or 1.#INF and 50% would pass for 1 and 50.
  bool endsField(const char* at) const { return at == end_ || isBlank(*at); }
  /// Goes to the first field from `at` on.
  void advance(const char* at) {
    while (at != end_ && isBlank(*at)) ++at;
    at_ = at;
  }

  double unusualReal(const char* what);
  long long unusualWhole(const char* what);
  [[noreturn]] static void refuseIndex(const char* what, long long value, long long count);
  [[noreturn]] void refuseSurplus(const char* after);

  const char* at_ = nullptr;
  const char* end_ = nullptr;
};

/// Of ASCII letters only, whatever the locale.
std::string lowerCase(std::string_view text);

}  // namespace iSchur::IO::Details
