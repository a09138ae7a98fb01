#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace iSchur::IO::Details {

/// The cause alone. The functions of Read.hpp add the file and the line, and throw IO::Error.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline void appendPart(std::string& text, std::string_view part) { text += part; }
inline void appendPart(std::string& text, long long part) { text += std::to_string(part); }

/// Throws the Refusal made of these strings and integers.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(const Parts&... parts) {
  std::string cause;
  (appendPart(cause, parts), ...);
  throw Refusal(cause);
}

/// A piece of a file as it can stand in a message: in quotes, short, and in printable ASCII.
inline std::string quote(std::string_view piece) {
  constexpr std::size_t longest = 40;
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string text = "\"";
  for (const unsigned char c : piece.substr(0, longest)) {
    if (c >= ' ' && c <= '~') {
      text += static_cast<char>(c);
    } else {
      text += {'\\', 'x', digits[c / 16], digits[c % 16]};
    }
  }
  return text + (piece.size() > longest ? "...\"" : "\"");
}

}  // namespace iSchur::IO::Details
