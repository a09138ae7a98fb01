#include <Teuchos_ParameterList.hpp>
#include <limits>

#include "iSchur_Parameters.hpp"
#include "library/harness/Checks.hpp"

namespace iSchur::Test {
namespace {

testing::AssertionResult refused(const std::string& key, const Value& value,
                                 const std::vector<std::string>& words = {}) {
  Subject M;
  std::vector<std::string> all = words;
  all.push_back("ischur: " + key);
  return refuses([&] { M.setParameters({{key, value}}); }, all);
}

TEST(Parameters, EveryKeyIsDescribedAndItsDefaultIsValid) {
  const Teuchos::ParameterList defaults = defaultParameters();
  EXPECT_NO_THROW(validateParameters(defaults));
  for (const ParameterInfo& info : describeParameters()) {
    EXPECT_FALSE(info.type.empty() || info.help.empty()) << info.key;
    EXPECT_TRUE(defaults.isParameter(info.key) || mentions(info.type, {"Teuchos::"})) << info.key;
  }
  const std::vector<std::string> methods = choicesOf("method");
  ASSERT_GE(methods.size(), 7U);
  EXPECT_EQ(methods.front(), "auto");
}

TEST(Parameters, NumbersAreTakenInAnyForm) {
  const Matrix A = diffusion(8, 8);
  for (const Value& two : {Value(2), Value(2.0), Value("2")})
    EXPECT_EQ(Subject(A, {{"interior level", two}, {"memory limit", two}}).compute().report().fillLevels[0],
              2);

  Teuchos::ParameterList list;
  list.set("ischur: subdomains", 4LL).set("ischur: block size", std::size_t{3}).set("ischur: overlap", 2U);
  list.set("ischur: relaxation", 0.5F).set("ischur: coarse size", 7L).set("ischur: repartition", "true");
  EXPECT_NO_THROW(validateParameters(list));
}

TEST(Parameters, BadValuesAreRefusedByTheirKey) {
  for (const Value& bad :
       {Value(1.5), Value(-2), Value(1e10), Value("two"), Value("2x"), Value(""), Value(true)})
    EXPECT_TRUE(refused("interior level", bad)) << toString({{"", bad}});
  EXPECT_TRUE(refused("relaxation", std::numeric_limits<double>::quiet_NaN()));
  EXPECT_TRUE(refused("relaxation", 1.5));
  EXPECT_TRUE(refused("repartition", "perhaps"));
  EXPECT_TRUE(refused("coarse", "amg", choicesOf("coarse")));
  EXPECT_TRUE(refused("coarse", 1));
  for (const char* key :
       {"partition", "coarse vectors", "restriction weights", "coarse solver", "filter vector"})
    EXPECT_TRUE(refused(key, 3));
}

TEST(Parameters, AnUnknownKeyIsRefusedWithTheNearestOne) {
  EXPECT_TRUE(refused("blocksize", 3, {"ischur: block size"}));
  EXPECT_TRUE(refused("sub-domain", 3, {"ischur: subdomains"}));
  EXPECT_TRUE(refused("Interior Level", 3, {"ischur: interior level"}));

  Teuchos::ParameterList list;
  list.set("fact: iluk level-of-fill", 2).sublist("subdomain solver parameters").set("any", 1);
  EXPECT_NO_THROW(validateParameters(list));
  for (const char* key : {"iSchur: block size", "ischur:block size"}) {
    Teuchos::ParameterList misspelt;
    misspelt.set(key, 3);
    EXPECT_TRUE(refuses([&] { validateParameters(misspelt); }, {"ischur: block size"})) << key;
  }
}

TEST(Parameters, ListsAddUpAndABadOneChangesNothing) {
  Subject M(diffusion(8, 8), {{"interior level", 2}});
  M.compute().setParameters({{"border level", 1}});
  EXPECT_TRUE(refuses([&] { M.setParameters({{"border level", 3}, {"product level", -1}}); }, {}));
  EXPECT_EQ(M.compute().report().fillLevels, (std::array<int, 4>{2, 1, 0, 0}));
}

TEST(Parameters, TheSameListAgainKeepsTheSymbolicWork) {
  const Matrix A = diffusion(8, 8);
  const Parameters parameters{{"interior level", 2}, {"partition", shares(A.cells(), ranks())}};
  Subject M(A, parameters);
  M.compute().setParameters(parameters);
  EXPECT_EQ(M.compute().status().initializes, 1);
}

TEST(Parameters, OtherKeysOverrideThePresetInAnyOrder) {
  Subject M(diffusion(8, 8), {{"coarse", "none"}});
  M.setParameters({{"preset", "paper"}});
  M.setParameters({{"interface level", 2}});
  const Report report = M.compute().report();
  EXPECT_EQ(report.coarse, "none");
  EXPECT_EQ(report.precision, "double");
  EXPECT_EQ(report.fillLevels, (std::array<int, 4>{1, 0, 0, 2}));
}

TEST(Parameters, TheMethodMayChangeBetweenComputes) {
  const Matrix A = flow(8, 8);
  Subject M(A);
  for (const std::string& method : choicesOf("method")) {
    M.setParameters({{"method", method}});
    EXPECT_TRUE(solves(M.compute(), A));
    EXPECT_EQ(M.report().method, method == "auto" ? "iSchur" : method);
  }
}

TEST(Parameters, APartitionThatIsBadOnOneRankIsRefusedOnAll) {
  const Matrix A = flow(6, 6);
  Indices negative = shares(A.cells(), 4);
  negative.back() = -1;
  EXPECT_TRUE(refuses([&] { Subject(A, {{"partition", negative}}).compute(); }, {"partition"}));
  const Parameters tooShort{{"partition", shares(A.cells(), 4)}, {"block size", 1}};
  EXPECT_TRUE(refuses([&] { Subject(A, tooShort).compute(); }, {"partition"}));
}

TEST(Parameters, RanksThatDisagreeAreRefused) {
  if (ranks() == 1) GTEST_SKIP();
  Subject M(diffusion(8, 8), {{"interior level", 1}});
  M.compute();
  if (rank() == 1) M.setParameters({{"interior level", 2}});
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"interior level"}));
}

TEST(Parameters, TheLargestValuesDoNotOverflow) {
  constexpr int most = std::numeric_limits<int>::max();
  const Matrix A = diffusion(6, 6);
  const Parameters levels{{"interior level", most},
                          {"border level", most},
                          {"product level", most},
                          {"interface level", most},
                          {"partition", shares(A.cells(), 2)},
                          {"precision", "double"}};
  EXPECT_EQ(iterations(Subject(A, levels).compute(), A), 1);
  for (const std::string& method : choicesOf("method")) {
    const Parameters sizes{{"method", method},
                           {"subdomains", most},
                           {"overlap", most},
                           {"coarse size", most},
                           {"memory limit", 1e300}};
    EXPECT_TRUE(solves(Subject(A, sizes).compute(), A)) << method;
  }
  Indices farApart = shares(A.cells(), 2);
  for (int& part : farApart) part *= most;
  EXPECT_TRUE(solves(Subject(A, {{"partition", farApart}, {"coarse", "constant"}}).compute(), A));
}

TEST(Parameters, ABlockSizeThatContradictsTheMatrixIsRefused) {
  Subject M(flow(6, 6, 2), {{"block size", 3}}, storedAs(Storage::Block));
  EXPECT_TRUE(refuses([&] { M.compute(); }, {"block size"}));
}

TEST(Parameters, AListThatWasStoredWithRetiredKeysStaysValid) {
  const Matrix A = diffusion(26, 26);
  const Dense x = randomVectors(A.size()), plain = Subject(A).compute().apply(x);
  for (const Parameters& stored :
       {Parameters{{"cycle", "auto"}, {"lumping", "auto"}}, Parameters{{"cycle", "V"}, {"lumping", "off"}},
        Parameters{{"lumping", false}}})
    EXPECT_TRUE(agree(Subject(A, stored).compute().apply(x), plain, 0));
  for (const Parameters& gone : {Parameters{{"cycle", "W"}}, Parameters{{"lumping", true}}})
    EXPECT_TRUE(refuses([&] { Subject(A, gone); }, {"no longer", "Leave it out"}));
}

}  // namespace
}  // namespace iSchur::Test
