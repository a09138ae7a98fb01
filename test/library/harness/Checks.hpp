// What the tests have in common.
#pragma once

#include <gtest/gtest.h>

#include "library/harness/Subject.hpp"

namespace iSchur::Test {

/// `actual` is within `tolerance` of `expected`, relative to the latter's norm.
testing::AssertionResult agree(const Dense& actual, const Dense& expected, double tolerance = 1e-10);

/// They are finite, and further apart than rounding explains.
testing::AssertionResult differ(const Dense& one, const Dense& other);

/// The computed `M` solves a consistent system with `A`, by a residual that the library did not compute.
testing::AssertionResult solves(const Subject& M, const Matrix& A, int maxIterations = 200);

/// What that solve takes. Not to converge is a failure.
int iterations(const Subject& M, const Matrix& A);

/// A solve, with the iteration at which its residual has first met the tolerance. The tests of the rows and
/// the fields may ask for more, by the units of the system and not by the quality of `M`.
struct Counted : Solution {
  int toResidual = 0;
};
Counted solveAndCount(const Subject& M, const Dense& b, SolveOptions goal = {});

/// `step` throws the same iSchur::Error on every rank, and its message has all the `words`.
testing::AssertionResult refuses(const std::function<void()>& step, const std::vector<std::string>& words);

testing::AssertionResult mentions(const std::string& text, const std::vector<std::string>& words);

long long maxOverRanks(long long value);
long long sumOverRanks(long long value);

/// The values that the library lists for a parameter.
std::vector<std::string> choicesOf(const std::string& key);

std::string toString(const Parameters& parameters);

/// Parameters under which the library must bear any input.
struct Setting {
  std::string name;
  Parameters parameters;
};

std::ostream& operator<<(std::ostream& out, const Setting& setting);

/// Its tests run for every method that the library lists, with the defaults and with many subdomains under a
/// multilevel cycle, and for the other ways through the library.
class AnyMethod : public testing::TestWithParam<Setting> {
 protected:
  static Parameters with(const Parameters& more = {}) { return GetParam().parameters + more; }

  /// Sets up for `A` and solves.
  static testing::AssertionResult works(const Matrix& A, const Layout& layout = {},
                                        const Parameters& more = {}) {
    return solves(Subject(A, with(more), layout).compute(), A);
  }
};

/// The value of a choice in the report, or nothing.
std::string chosen(const Subject& M, const std::string& key);

}  // namespace iSchur::Test
