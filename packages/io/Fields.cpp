#include "io/Fields.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

/// Without a leading "+", and with "e" for Fortran's D and Q, and for the letter that Fortran leaves out
/// before an exponent of three digits, as in 1.5-100.
std::string inCNotation(std::string_view word) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  std::string text(word);
  const std::size_t after = text.find_first_not_of("0123456789.", 1);
  if (after == std::string::npos) return text;
  const char c = text[after];
  if (c == 'D' || c == 'd' || c == 'Q' || c == 'q') text[after] = 'e';
  if ((c == '+' || c == '-') && text.size() == after + 4 && text.find('.') < after) text.insert(after, "e");
  return text;
}

const char* adviceOn(std::string_view word) {
  if (word.find_first_of(",;") != std::string_view::npos) {
    return "; write a decimal point, not a decimal comma, and only blanks between numbers";
  }
  if (word.find("1.#") != std::string_view::npos) return "; so Windows programs print a NaN or an infinity";
  if (word.find_first_of("%#") != std::string_view::npos) return "; a comment needs a blank before it";
  if (word.find("**") != std::string_view::npos) return "; it did not fit the Fortran format that wrote it";
  const bool ascii = std::all_of(word.begin(), word.end(), [](unsigned char c) { return c < 128; });
  return ascii ? "" : "; it holds a character outside ASCII, such as a typographic minus or space";
}

}  // namespace

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string_view Fields::word() {
  if (empty()) return {};
  const char* start = at_;
  while (!endsField(at_)) ++at_;
  const std::string_view found(start, at_ - start);
  advance(at_);
  return found;
}

double Fields::real(const char* what) {
  double value = 0;
  const auto [next, error] = fast_float::from_chars(at_, end_, value);
  if (error != std::errc() || !endsField(next) || std::isinf(value)) return unusualReal(what);
  advance(next);
  return value;
}

double Fields::unusualReal(const char* what) {
  const std::string_view found = word();
  if (found.empty()) refuse("the ", what, " is missing");
  const std::string text = inCNotation(found);
  double value = 0;
  // Versions of fast_float differ on whether a number out of range is an error; all give 0 or infinity.
  const auto [next, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || next != text.data() + text.size()) {
    refuse("the ", what, " ", quote(found), " is not a number", adviceOn(found));
  }
  if (std::isinf(value) && text.find_first_of("iI") == std::string::npos) {
    refuse("the ", what, " ", quote(found), " is too large for a double");
  }
  return value;
}

long long Fields::unusualWhole(const char* what) {
  const std::string_view found = Fields(*this).word();
  const double value = unusualReal(what);
  if (value != std::floor(value)) refuse("the ", what, " ", quote(found), " is not a whole number");
  if (value < 0) refuse("the ", what, " ", quote(found), " is negative");
  if (value > 1e18) refuse("the ", what, " ", quote(found), " is too large");
  return static_cast<long long>(value);
}

void Fields::refuseIndex(const char* what, long long value, long long count) {
  if (value == 0) refuse("the ", what, " is 0, but indices start at 1");
  refuse("the ", what, " ", value, " is out of range: the header allows 1 to ", count);
}

void Fields::refuseSurplus(const char* after) { refuse("unexpected ", quote(word()), " after the ", after); }

}  // namespace iSchur::IO::Details
