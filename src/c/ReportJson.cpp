#include "c/ReportJson.hpp"

#include "parameters/Table.hpp"

namespace iSchur::Details {
namespace {

using std::to_string;

std::string quoted(const std::string& text) {
  std::string json = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') json += '\\';
    json += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return json + '"';
}

template <class Items, class Write>
std::string joined(const Items& items, const Write& write, const char* brackets = "[]") {
  std::string json;
  for (const auto& item : items) json += (json.empty() ? "" : ",") + write(item);
  return brackets[0] + json + brackets[1];
}

using Members = std::vector<std::pair<const char*, std::string>>;

std::string object(const Members& members) {
  return joined(
      members, [](const auto& member) { return quoted(member.first) + ':' + member.second; }, "{}");
}

/// A whole number keeps its point, so that a reader always finds the same type.
std::string real(double number) {
  const std::string text = numberText(number, 17);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

Members sizes(const Report& report) {
  return {{"rows", to_string(report.rows)},
          {"entries", to_string(report.entries)},
          {"block_size", to_string(report.blockSize)},
          {"ranks", to_string(report.ranks)},
          {"subdomains", to_string(report.subdomains)},
          {"fill", real(report.fill())},
          {"preconditioner_bytes", to_string(report.bytes)}};
}

}  // namespace

std::string sizesToJson(const Report& report) { return object(sizes(report)); }

std::string toJson(const Report& report) {
  const auto level = [](const LevelReport& l) {
    return object({{"rows", to_string(l.rows)},
                   {"entries", to_string(l.entries)},
                   {"bytes", to_string(l.bytes)},
                   {"ranks", to_string(l.ranks)}});
  };
  const auto cycle = [&](const CycleReport& c) {
    return object(
        {{"unknown", c.unknown >= 0 ? to_string(c.unknown) : "null"}, {"levels", joined(c.levels, level)}});
  };
  const auto choice = [](const Choice& c) {
    return object({{"key", quoted(c.key)}, {"value", quoted(c.value)}, {"reason", quoted(c.reason)}});
  };
  const auto field = [](const FieldReport& f) {
    return object({{"name", quoted(f.name)}, {"reason", quoted(f.reason)}, {"report", toJson(f.report)}});
  };
  const Members details{
      {"method", quoted(report.method)},
      {"coarse", quoted(report.coarse)},
      {"combine", quoted(report.combine)},
      {"precision", quoted(report.precision)},
      {"execution", quoted(report.execution)},
      {"threads", to_string(report.threads)},
      {"fill_levels", joined(report.fillLevels, [](int fill) { return to_string(fill); })},
      {"pressure_index", report.pressureIndex >= 0 ? to_string(report.pressureIndex) : "null"},
      {"interface_cells", to_string(report.interfaceCells)},
      {"perturbed_pivots", to_string(report.perturbedPivots)},
      {"zero_diagonals", to_string(report.zeroDiagonals)},
      {"levels", report.cycles.empty() ? "[]" : joined(report.cycles.front().levels, level)},
      {"cycles", joined(report.cycles, cycle)},
      {"choices", joined(report.choices, choice)},
      {"notes", joined(report.notes, quoted)},
      {"fields", joined(report.fields, field)}};
  Members all = sizes(report);
  all.insert(all.end(), details.begin(), details.end());
  return object(all);
}

}  // namespace iSchur::Details
