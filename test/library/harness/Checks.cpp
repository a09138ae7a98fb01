#include "library/harness/Checks.hpp"

#include <mpi.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>

#include "iSchur_Error.hpp"
#include "iSchur_Parameters.hpp"

namespace iSchur::Test {
namespace {

using testing::AssertionFailure;
using testing::AssertionResult;
using testing::AssertionSuccess;

AssertionResult solvesIn(const Subject& M, const Matrix& A, int maxIterations, int& taken) {
  const Dense b = A * randomVectors(A.size());
  SolveOptions options;
  options.maxIterations = maxIterations;
  const Solution solution = M.solve(b, options);
  taken = solution.iterations;
  if (!solution.converged)
    return AssertionFailure() << "residual " << solution.residual << " after " << taken << ": "
                              << solution.reason;
  return agree(A * solution.X, b, 1.01 * options.tolerance);
}

std::vector<Setting> settings() {
  const Parameters many{{"subdomains", 8}}, cycle{{"coarse", "multilevel"}, {"coarse size", 4}};
  std::vector<Setting> all;
  for (const std::string& method : choicesOf("method")) {
    all.push_back({method, {{"method", method}}});
    all.push_back({method + "_multilevel", many + cycle + Parameters{{"method", method}}});
  }
  all.push_back({"repartitioned", many + Parameters{{"repartition", true}, {"coarse size", 4}}});
  all.push_back({"matched", {{"matching", "on"}}});
  all.push_back({"deflated",
                 many + Parameters{{"method", "Schwarz"}, {"coarse", "constant"}, {"combine", "deflated"}}});
  all.push_back({"balanced",
                 many + Parameters{{"coarse", "aggregates"}, {"coarse size", 10}, {"combine", "balanced"}}});
  return all;
}

}  // namespace

INSTANTIATE_TEST_SUITE_P(, AnyMethod, testing::ValuesIn(settings()), testing::PrintToStringParamName());

int rank() {
  int value = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &value);
  return value;
}

int ranks() {
  int value = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &value);
  return value;
}

long long maxOverRanks(long long value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_LONG_LONG, MPI_MAX, MPI_COMM_WORLD);
  return value;
}

long long sumOverRanks(long long value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_LONG_LONG, MPI_SUM, MPI_COMM_WORLD);
  return value;
}

AssertionResult agree(const Dense& actual, const Dense& expected, double tolerance) {
  const double error = norm(actual - expected);
  if (std::isfinite(error) && error <= tolerance * norm(expected)) return AssertionSuccess();
  return AssertionFailure() << "relative error " << error / norm(expected);
}

AssertionResult differ(const Dense& one, const Dense& other) {
  const double distance = norm(one - other) / norm(other);
  if (std::isfinite(distance) && distance > 1e-9) return AssertionSuccess();
  return AssertionFailure() << "relative distance " << distance;
}

AssertionResult solves(const Subject& M, const Matrix& A, int maxIterations) {
  int taken = 0;
  return solvesIn(M, A, maxIterations, taken);
}

std::string chosen(const Subject& M, const std::string& key) {
  for (const Choice& choice : M.report().choices)
    if (choice.key == "ischur: " + key) return choice.value;
  return "";
}

int iterations(const Subject& M, const Matrix& A) {
  int taken = 0;
  EXPECT_TRUE(solvesIn(M, A, 500, taken));
  return taken;
}

Counted solveAndCount(const Subject& M, const Dense& b, SolveOptions goal) {
  int first = 0;
  goal.progress = [&](int iteration, double residual) {
    if (first == 0 && residual <= goal.tolerance) first = iteration;
  };
  const Solution solution = M.solve(b, goal);
  return {solution, first > 0 ? first : solution.iterations};
}

AssertionResult mentions(const std::string& text, const std::vector<std::string>& words) {
  for (const std::string& word : words)
    if (text.find(word) == std::string::npos) return AssertionFailure() << "no '" << word << "' in: " << text;
  return AssertionSuccess();
}

AssertionResult refuses(const std::function<void()>& step, const std::vector<std::string>& words) {
  std::string message;
  try {
    step();
  } catch (const Error& error) {
    message = error.what();
  }
  const auto hash = static_cast<long long>(std::hash<std::string>()(message) / 2);
  if (maxOverRanks(hash) != -maxOverRanks(-hash))
    return AssertionFailure() << "the ranks differ: " << message;
  if (message.empty()) return AssertionFailure() << "nothing was thrown";
  return mentions(message, words);
}

std::vector<std::string> choicesOf(const std::string& key) {
  std::vector<std::string> choices;
  for (ParameterInfo info : describeParameters()) {
    if (info.key != "ischur: " + key) continue;
    std::replace(info.range.begin(), info.range.end(), ',', ' ');
    std::istringstream words(info.range);
    for (std::string word; words >> word;)
      if (word != "or") choices.push_back(word);
  }
  return choices;
}

std::string toString(const Parameters& parameters) {
  std::ostringstream out;
  for (const auto& [key, value] : parameters) {
    out << key;
    if (const auto* number = std::get_if<int>(&value)) out << '=' << *number;
    if (const auto* number = std::get_if<double>(&value)) out << '=' << *number;
    if (const auto* truth = std::get_if<bool>(&value)) out << '=' << *truth;
    if (const auto* text = std::get_if<std::string>(&value)) out << '=' << *text;
    out << "; ";
  }
  return out.str();
}

std::ostream& operator<<(std::ostream& out, const Setting& setting) { return out << setting.name; }

}  // namespace iSchur::Test
