#include "report/ReportJson.hpp"

#include "report/Json.hpp"

namespace iSchur::Details {
namespace {

using Json::Members, Json::joined, Json::object, Json::quoted, Json::real, Json::whole;
using std::to_string;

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

std::string toJson(const SolveResult& result) {
  const auto row = [](const RowResidual& r) {
    return object({{"row", whole(r.row)},
                   {"cell", whole(r.cell)},
                   {"place", r.place[0] > 0 ? joined(r.place, whole) : "null"},
                   {"residual", real(r.residual)}});
  };
  const auto equation = [&](const EquationResidual& e) {
    return object({{"name", quoted(e.name)},
                   {"residual", real(e.residual)},
                   {"share", real(e.share)},
                   {"worst", joined(e.worst, row)},
                   {"history", joined(e.history, real)}});
  };
  return object({{"converged", Json::truth(result.converged)},
                 {"iterations", whole(result.iterations)},
                 {"residual", real(result.residual)},
                 {"row_error", real(result.rowError)},
                 {"field_error", real(result.fieldError)},
                 {"reason", quoted(result.reason)},
                 {"history", joined(result.history, real)},
                 {"equations", joined(result.equations, equation)}});
}

}  // namespace iSchur::Details
