#include "cli/Console.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "cli/Ranks.hpp"
#include "cli/Text.hpp"

namespace iSchur::Cli {
namespace {

/// A longer line might wrap, and could then not be replaced.
constexpr std::size_t longestStatus = 70;
constexpr std::chrono::milliseconds refresh(100);

/// The folder in /proc of the mpirun that started this rank. MPICH puts a proxy between them.
std::string findLauncher() {
  std::string parent = "/proc/" + std::to_string(getppid()), number, name, state, grandparent;
  std::ifstream(parent + "/stat") >> number >> name >> state >> grandparent;
  return name == "(hydra_pmi_proxy)" ? "/proc/" + grandparent : parent;
}

/// mpirun gives its ranks a pipe, so there the question is where mpirun's own errors go.
bool isWatched() {
  if (isatty(STDERR_FILENO) != 0) return true;
  if (!isLaunched()) return false;
  std::error_code unknown;
  const std::string device = std::filesystem::read_symlink(findLauncher() + "/fd/2", unknown);
  return std::filesystem::is_fifo("/proc/self/fd/2", unknown) &&
         (device.rfind("/dev/pts/", 0) == 0 || device.rfind("/dev/tty", 0) == 0);
}

std::string shown;

void replaceLine(const std::string& line) {
  std::cerr << "\r" + std::string(shown.size(), ' ') + "\r" + line << std::flush;
  shown = line;
}

}  // namespace

void showProgress(const std::string& status) {
  static const bool watched = isRoot() && isWatched();
  static std::chrono::steady_clock::time_point last;
  if (!watched) return;
  const auto now = std::chrono::steady_clock::now();
  const std::size_t firstWord = status.find(' ');
  if (now - last < refresh && shown.compare(0, firstWord, status, 0, firstWord) == 0) return;
  last = now;
  replaceLine(printable(status.substr(0, std::min(status.find('\n'), longestStatus))));
}

void clearProgress() {
  if (!shown.empty()) replaceLine("");
}

void complain(const std::string& message, bool fromAnyRank) {
  clearProgress();
  if (fromAnyRank || isRoot()) std::cerr << "ischur: " + printable(message) + "\n" << std::flush;
}

}  // namespace iSchur::Cli
