// A program holds the layout of the public types that it was compiled with. If one of them changes, so must
// the minor version, which is in the soname, and then its row here.
#include <gtest/gtest.h>

#include "iSchur_Parameters.hpp"
#include "iSchur_Report.hpp"
#include "iSchur_SolveOptions.hpp"

namespace iSchur {
namespace {

TEST(Soname, MovesWithTheLayout) {
#if defined(__x86_64__) && defined(__GLIBCXX__) && !defined(_GLIBCXX_DEBUG)
  const std::map<std::string, std::vector<std::size_t>> layouts{
      {"0.3", {352, 32, 32, 96, 64, 152, 192, 40, 96}}};
  ASSERT_EQ(layouts.count(ISCHUR_SOVERSION), 1);
  EXPECT_EQ(layouts.at(ISCHUR_SOVERSION),
            (std::vector{sizeof(Report), sizeof(LevelReport), sizeof(CycleReport), sizeof(Choice),
                         sizeof(SolveOptions), sizeof(SolveResult), sizeof(ParameterInfo),
                         sizeof(RowResidual), sizeof(EquationResidual)}));
#else
  GTEST_SKIP() << "the sizes are those of libstdc++ on x86-64";
#endif
}

}  // namespace
}  // namespace iSchur
