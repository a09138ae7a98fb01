// What goes to standard error.
#pragma once

#include <string>

namespace iSchur::Cli {

/// Shows `status` in a line that the next one replaces, if this is the root and a person is watching. One
/// that follows its predecessor closely and starts with the same word is skipped.
void showProgress(const std::string& status);
void clearProgress();

/// "ischur: MESSAGE", from the root alone unless `fromAnyRank`.
void complain(const std::string& message, bool fromAnyRank = false);

}  // namespace iSchur::Cli
