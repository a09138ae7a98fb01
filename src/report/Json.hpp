// JSON as text, written by hand so that the library needs nothing but Trilinos.
#pragma once

#include <cmath>

#include "parameters/Table.hpp"

namespace iSchur::Details::Json {

inline std::string quoted(const std::string& text) {
  std::string json = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') json += '\\';
    json += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return json + '"';
}

inline std::string truth(bool value) { return value ? "true" : "false"; }
inline std::string whole(long long number) { return std::to_string(number); }

/// A whole number keeps its point, so that a reader always finds the same type.
inline std::string real(double number) {
  if (!std::isfinite(number)) return "null";
  const std::string text = numberText(number, 17);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

template <class Items, class Write>
std::string joined(const Items& items, const Write& write, const char* brackets = "[]",
                   const char* comma = ",") {
  std::string json;
  for (const auto& item : items) json += (json.empty() ? "" : comma) + write(item);
  return brackets[0] + json + brackets[1];
}

using Members = std::vector<std::pair<std::string, std::string>>;

inline std::string object(const Members& members, const char* comma = ",") {
  return joined(
      members, [](const auto& member) { return quoted(member.first) + ':' + member.second; }, "{}", comma);
}

}  // namespace iSchur::Details::Json
