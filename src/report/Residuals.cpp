#include "report/Residuals.hpp"

#include <algorithm>

#include "parameters/Table.hpp"

namespace iSchur {

const EquationResidual* Details::worstEquation(const SolveResult& result) {
  const auto worst = std::max_element(result.equations.begin(), result.equations.end(),
                                      [](const auto& a, const auto& b) { return a.residual < b.residual; });
  return worst != result.equations.end() ? &*worst : nullptr;
}

std::string Details::whereabouts(const RowResidual& row) {
  using std::to_string;
  const auto [i, j, k] = row.place;
  if (i > 0) return "cell (" + to_string(i) + ", " + to_string(j) + ", " + to_string(k) + ")";
  return "row " + to_string(row.row) + (row.cell != row.row ? ", of cell " + to_string(row.cell) : "");
}

std::string explainResidual(const SolveResult& result) {
  using Details::numberText;
  std::string text;
  for (const EquationResidual& equation : result.equations)
    text += "  " + equation.name + ": residual " + numberText(equation.residual, 2) + ", from " +
            numberText(equation.share, 2) +
            (equation.worst.empty() ? "" : "; largest in " + Details::whereabouts(equation.worst.front())) +
            '\n';
  return text;
}

}  // namespace iSchur
