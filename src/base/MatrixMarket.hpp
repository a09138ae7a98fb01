// The lines of Matrix Market files. Every value reads back as the same double.
#pragma once

#include <charconv>
#include <string>

namespace iSchur::Details::MatrixMarket {

template <class... Arguments>
void append(std::string& text, char after, Arguments... arguments) {
  char digits[32];
  char* const end = std::to_chars(digits, digits + sizeof digits - 1, arguments...).ptr;
  *end = after;
  text.append(digits, end + 1 - digits);
}

inline std::string arrayHeader(long long rows, long long columns) {
  return "%%MatrixMarket matrix array real general\n" + std::to_string(rows) + " " + std::to_string(columns) +
         "\n";
}

/// A block size of 0 is not stated.
inline std::string matrixHeader(long long rows, long long columns, long long entries, int blockSize) {
  const std::string block = std::to_string(blockSize);
  return "%%MatrixMarket matrix coordinate real general\n" +
         (blockSize > 0 ? "% ISTL_STRUCT blocked " + block + " " + block + "\n" : "") + std::to_string(rows) +
         " " + std::to_string(columns) + " " + std::to_string(entries) + "\n";
}

/// The row and the column count from 0.
inline void appendEntry(std::string& text, long long row, long long column, double value) {
  append(text, ' ', row + 1);
  append(text, ' ', column + 1);
  append(text, '\n', value);
}

}  // namespace iSchur::Details::MatrixMarket
