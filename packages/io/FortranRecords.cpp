#include "io/FortranRecords.hpp"

#include <algorithm>
#include <cmath>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

/// A sign among the digits of an exponent starts the next number, as in SciPy's 1.0E+00-2.5E-100.
void appendNumbers(std::string_view word, std::vector<std::string_view>& numbers) {
  while (!word.empty()) {
    const std::size_t letter = std::min(word.find_first_of("EeDd"), word.size());
    numbers.push_back(word.substr(0, word.find_first_of("+-", letter + 2)));
    word.remove_prefix(numbers.back().size());
  }
}

}  // namespace

FortranFormat::FortranFormat(std::string_view text) {
  std::string compact = lowerCase(text);
  compact.erase(std::remove(compact.begin(), compact.end(), ' '), compact.end());
  const char* at = compact.c_str();
  const auto take = [&](char c) { return *at == c && *at++ == c; };
  const auto number = [&](int otherwise) {
    constexpr int mostDigits = 4;
    int value = 0;
    int digits = 0;
    for (; digits < mostDigits && Fields::isDigit(*at); ++digits) value = 10 * value + (*at++ - '0');
    return digits > 0 ? value : otherwise;
  };
  const auto refuseFormat = [&] { refuse("the Fortran format ", quote(text), " is not supported"); };

  int blanks = 0;
  int groups = 0;
  while (width == 0) {
    const int sign = take('-') ? -1 : 1;
    const int count = number(1);
    if (take('p')) {
      scale = sign * count;
    } else if (take('x')) {
      blanks += count;
    } else if (take('(')) {
      if (++groups > 2) refuseFormat();
      perLine = count;
    } else if (take('i') || take('e') || take('d') || take('f') || take('g')) {
      if (*at == 's' || *at == 'n') ++at;
      perLine *= count;
      width = number(0);
      if (width == 0 || perLine == 0 || (blanks > 0 && count > 1)) refuseFormat();
    } else if (!take(',')) {
      refuseFormat();
    }
  }
  width += blanks;
  if (take('.')) decimals = number(0);
  if (take('e')) number(0);
  while (take(')')) --groups;
  if (groups != 0 || *at != 0) refuseFormat();
}

double FortranRecords::real() {
  const std::string_view field = next();
  const double value = Fields(field).real(what_);
  if (value == 0 || !std::isfinite(value)) return value;
  if (format_.decimals > 0 && field.find('.') == std::string_view::npos) {
    refuse("the ", what_, " ", quote(field),
           " is ambiguous: it has no decimal point, so Fortran would imply ", format_.decimals,
           " decimals and C none");
  }
  // A scale factor acts only on numbers without an exponent.
  const bool scaled =
      format_.scale != 0 && field.find_first_not_of("0123456789.", 1) == std::string_view::npos;
  return scaled ? value / std::pow(10.0, format_.scale) : value;
}

std::string_view FortranRecords::next() {
  if (place_ == fields_.size()) splitLine();
  ++taken_;
  field_.clear();
  for (const char c : fields_[place_++]) {
    if (c == '%' || c == '#' || c == '\t') refuse("unexpected ", quote({&c, 1}), " in a ", what_);
    if (c != ' ') {
      field_ += c;
    } else if (!field_.empty() && (field_.back() == 'E' || field_.back() == 'D')) {
      field_ += '+';  // old compilers wrote 1.0E 00
    }
  }
  return field_;
}

void FortranRecords::splitLine() {
  std::string_view line;
  do {
    if (!lines_.next(line)) {
      refuse("the file ends before ", what_, " ", taken_ + 1, " of ", count_,
             ": it is truncated, or the header is wrong");
    }
  } while (Fields(line).empty());

  // Fields may touch, and then only their widths part them. But programs in other languages often miss the
  // widths that they declare, so blanks decide wherever they give the right count.
  const std::size_t expected = std::min<long long>(format_.perLine, count_ - taken_);
  const std::size_t width = format_.width;
  place_ = 0;
  fields_.clear();
  for (Fields words(line); !words.empty();) appendNumbers(words.word(), fields_);
  const auto fits = [&](std::string_view word) { return word.size() <= width; };
  if (fields_.size() == expected && std::all_of(fields_.begin(), fields_.end(), fits)) return;

  fields_.clear();
  for (std::size_t start = 0; fields_.size() < expected; start += width) {
    const std::string_view field = line.substr(std::min(start, line.size()), width);
    Fields words(field);
    const std::string_view first = words.word();
    if (first.empty() || (!words.empty() && Fields::isDigit(first.back()))) {
      refuse("the line does not hold ", expected, " fields of width ", width, ", each a ", what_,
             ", as its format says");
    }
    fields_.push_back(field);
  }
}

}  // namespace iSchur::IO::Details
