#pragma once

#include <string>
#include <string_view>

namespace iSchur::Cli {

/// Any bytes as UTF-8 that a terminal, JSON and XML all take. What is no character, and every control
/// character but the line feed, becomes U+FFFD.
std::string printable(std::string_view bytes);

/// printable(), with XML's markup escaped.
std::string escapeXml(std::string_view bytes);

/// With commas between the thousands.
std::string grouped(long long number);

/// "1 rank", "2 ranks".
std::string counted(long long number, const std::string& noun);

/// To so many significant digits.
std::string rounded(double number, int digits);

}  // namespace iSchur::Cli
