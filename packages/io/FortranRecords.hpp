#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/Lines.hpp"

namespace iSchur::IO::Details {

/// A Fortran format that repeats one field, such as (16I5), (1P,4D20.12) or (3(1X,E25.16)).
struct FortranFormat {
  explicit FortranFormat(std::string_view text);

  int perLine = 1;
  int width = 0;     ///< with the blanks that the format puts before each field
  int decimals = 0;  ///< the d of Ew.d
  int scale = 0;     ///< the k of kP
};

/// A run of `count` numbers in one format, which starts on a line of its own.
class FortranRecords {
 public:
  /// `what` names one of them, as in "row index".
  FortranRecords(Lines& lines, const FortranFormat& format, long long count, const char* what)
      : lines_(lines), format_(format), count_(count), what_(what) {}

  long long whole() { return Fields(next()).whole(what_); }
  int index(long long count) { return Fields(next()).index(what_, count); }
  double real();

 private:
  std::string_view next();
  void splitLine();

  Lines& lines_;
  FortranFormat format_;
  long long count_;
  const char* what_;
  long long taken_ = 0;
  std::vector<std::string_view> fields_;  ///< of the current line
  std::size_t place_ = 0;
  std::string field_;
};

}  // namespace iSchur::IO::Details
