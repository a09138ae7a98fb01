#include "cli/Reference.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>
#include <utility>

#include "gallery/Gallery.hpp"

namespace iSchur::Cli {
namespace {

std::string tableCell(const std::string& text) {
  std::string cell;
  for (const char letter : text) {
    if (letter == '|' || letter == '<' || letter == '*') cell += '\\';
    cell += letter;
  }
  return cell;
}

/// CLI11 indents each line of a flag's help, but does not break them.
std::string wrapped(const std::string& text) {
  constexpr std::size_t width = 70;
  std::istringstream words(text);
  std::string lines;
  std::size_t lineStart = 0;
  for (std::string word; words >> word; lines += word) {
    if (lines.empty()) continue;
    const bool full = lines.size() - lineStart + word.size() >= width;
    lines += full ? '\n' : ' ';
    if (full) lineStart = lines.size();
  }
  return lines;
}

}  // namespace

std::string parameterReference() {
  std::ostringstream page;
  page << "# Parameters\n\n"
          "<!-- This page is the output of `ischur parameters`. -->\n\n"
          "These are the keys of `setParameters`, of a `--params` file and of `--set`. A number may be an "
          "int, a\n"
          "double or text. An unknown `ischur:` key is refused with the nearest one, and keys of other "
          "packages are\n"
          "ignored. A preset changes the defaults, and any key that is given overrides it. In Flow's JSON "
          "file the\n"
          "`ischur: ` may be left out. PETSc's options and Python's keywords leave it out, and have "
          "underscores\n"
          "for spaces: `-pc_ischur_block_size 3`, `block_size=3`.\n";
  const std::vector<std::string> common{"method",          "block size", "pressure index", "row cells",
                                        "near null space", "symmetric",  "partition",      "interior level",
                                        "memory limit",    "preset"};
  const auto placeOf = [&](const ParameterInfo& row) {
    return std::find(common.begin(), common.end(), row.key.substr(row.key.find(' ') + 1));
  };
  std::vector<ParameterInfo> rows = describeParameters();
  std::stable_sort(rows.begin(), rows.end(),
                   [&](const ParameterInfo& a, const ParameterInfo& b) { return placeOf(a) < placeOf(b); });
  std::string heading;
  for (const ParameterInfo& row : rows) {
    const std::string group =
        placeOf(row) != common.end() ? "The ten keys that users need, if any" : row.group;
    if (std::exchange(heading, group) != group)
      page << "\n## " << group << "\n\n| Key | Type | Default | Values | Meaning |\n|---|---|---|---|---|\n";
    page << "| `" << row.key << "` | " << tableCell(row.type) << " | " << tableCell(row.defaultValue) << " | "
         << tableCell(row.range) << " | " << tableCell(row.help) << " |\n";
  }
  return page.str();
}

std::string flagHelp(const ParameterInfo& parameter, bool listChoices) {
  return wrapped((listChoices ? parameter.range + ". " : "") + parameter.help +
                 " Default: " + parameter.defaultValue);
}

std::string problemList() {
  std::ostringstream list;
  list << "Problems:" << std::left;
  for (const auto& problem : Gallery::problems())
    list << "\n  " << std::setw(27) << problem.name << ' ' << problem.summary;
  return list.str();
}

}  // namespace iSchur::Cli
