#include <algorithm>
#include <clocale>
#include <cmath>
#include <locale>
#include <random>

#include "Files.hpp"

namespace iSchur::IO {
namespace {

using MatrixMarket = Files;

const std::string sample = general("% a comment\n2 2 3\n1 1 1234.5\n2 1 -2.5e-1\n2 2 4\n");
const Values sampleValues{1234.5, 0, -0.25, 4};

std::string widened(const std::u16string& text, int width, bool bigEndian) {
  std::string bytes;
  for (const unsigned unit : text) {
    for (int i = 0; i < width; ++i) bytes += static_cast<char>(unit >> 8 * (bigEndian ? width - 1 - i : i));
  }
  return bytes;
}

TEST_F(MatrixMarket, ReadsEveryForm) {
  const std::pair<std::string, Values> cases[] = {
      {market("coordinate real symmetric", "2 2 2\n1 1 1\n2 1 3\n"), {1, 3, 3, 0}},
      {market("coordinate real symmetric", "2 2 2\n1 1 1\n1 2 3\n"), {1, 3, 3, 0}},
      {market("coordinate real symmetric", "3 3 3\n2 1 1\n2 3 5\n2 1 1\n"), {0, 2, 0, 2, 0, 5, 0, 5, 0}},
      {market("coordinate real hermitian", "2 2 1\n2 1 3\n"), {0, 3, 3, 0}},
      {market("coordinate real skew-symmetric", "2 2 2\n2 1 3\n1 1 0\n"), {0, -3, 3, 0}},
      {market("coordinate integer general", "1 2 1\n1 2 8589934592\n"), {0, 8589934592}},
      {market("coordinate pattern symmetric", "2 2 2\n2 1\n2 2\n"), {0, 1, 1, 1}},
      {market("array real general", "2 3\n1\n2\n3\n4\n5\n6\n"), {1, 3, 5, 2, 4, 6}},
      {market("array integer symmetric", "2 2\n1\n2\n3\n"), {1, 2, 2, 3}},
      {market("array real skew-symmetric", "3 3\n1\n2\n3\n"), {0, -1, -2, 1, 0, -3, 2, 3, 0}},
      {general("0 0 0\n"), {}}};
  for (const auto& [content, values] : cases) EXPECT_EQ(dense(readMatrix(file(content))), values) << content;
}

TEST_F(MatrixMarket, SumsRepeatedEntriesAndKeepsStoredZeros) {
  const SparseRows a = readSystemMatrix(file(general("2 2 5\n2 2 1\n1 2 0\n2 1 7\n2 2 -1\n1 1 3\n")));
  EXPECT_EQ(a.offsets, (std::vector<std::size_t>{0, 2, 4}));
  EXPECT_EQ(a.columns, (std::vector<int>{0, 1, 0, 1}));
  EXPECT_EQ(a.values, (Values{3, 0, 7, 0}));
  EXPECT_EQ(readMatrix(file(market("array real general", "2 2\n1\n0\n0\n1\n"))).values.size(), 2U);
}

TEST_F(MatrixMarket, TakesTheBlockSizeFromFlowsComment) {
  EXPECT_EQ(readMatrix(file(general("% ISTL_STRUCT blocked 2 2\n2 2 0\n"))).blockSize, 2);
  EXPECT_EQ(readMatrix(file(sample)).blockSize, 0);
}

TEST_F(MatrixMarket, ReadsEverySpelling) {
  const std::string spellings[] = {
      replaced(sample, "\n", "\r\n"),
      replaced(sample, "\n", "\r"),
      replaced(sample, " ", " \t "),
      replaced(sample, "\n", " \n\n% late \xE9\n  "),
      replaced(sample, " 4\n", " 4 % last\n"),
      replaced(sample, " 4\n", " 4"),
      replaced(sample, "%%MatrixMarket matrix coordinate", "%matrixmarket MATRIX Coordinate"),
      replaced(sample, "1234.5", "+1.2345D+03"),
      replaced(sample, "1234.5", ".12345d4"),
      replaced(sample, "1234.5", "0.12345+004"),
      replaced(sample, "\n2 1", "\n+2 1.000000e+00"),
      "\xEF\xBB\xBF" + sample,
      "\n% exported\n" + sample,
      sample + "\x1A",
      gzipped(sample),
      gzipped(gzipped(sample)),
      gzipped(sample.substr(0, 70)) + gzipped(sample.substr(70)) + std::string(9, 0)};
  for (const std::string& text : spellings)
    EXPECT_EQ(dense(readSystemMatrix(file(text))), sampleValues) << text;
}

TEST_F(MatrixMarket, ReadsWideEncodingsWithAndWithoutAMark) {
  const std::u16string text(sample.begin(), sample.end());
  for (const int width : {2, 4}) {
    for (const bool bigEndian : {false, true}) {
      EXPECT_EQ(dense(readMatrix(file(widened(text, width, bigEndian)))), sampleValues);
      EXPECT_EQ(readVectors(file(widened(u"1\r\n2", width, bigEndian)), 2).values, (Values{1, 2}));
      EXPECT_EQ(dense(readMatrix(file(gzipped(widened(u"\uFEFF" + text, width, bigEndian))))), sampleValues);
    }
  }
  const std::string cut = widened(text, 2, false).substr(0, 2 * text.size() - 1);
  EXPECT_THAT(errorOf([&] { readMatrix(file(cut)); }), HasSubstr("not valid UTF-16LE"));
}

TEST_F(MatrixMarket, DecodesTextAcrossBufferEnds) {
  std::u16string wide = u"\uFEFF";
  std::string expected;
  for (int i = 0; i < 20000; ++i) {
    wide += u"\u00E9\U0001F600x\r\n\r";
    expected += "\xC3\xA9\xF0\x9F\x98\x80x\n\n";
  }
  EXPECT_TRUE(readText(file(widened(wide, 2, true))) == expected);
}

TEST_F(MatrixMarket, IgnoresTheLocale) {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::string path = file(sample);
  const std::locale old = std::locale::global(std::locale(std::locale::classic(), new Comma));
  std::setlocale(LC_ALL, "de_DE.UTF-8");  // the C library's too, where it is installed
  EXPECT_EQ(dense(readMatrix(path)), sampleValues);
  std::locale::global(old);
}

TEST_F(MatrixMarket, SortsALargeShuffledFileAndReportsProgress) {
  constexpr int n = 150;
  std::vector<int> places(2 * n * n);
  for (int k = 0; k < 2 * n * n; ++k) places[k] = k / 2;
  std::shuffle(places.begin(), places.end(), std::mt19937(1));
  std::ostringstream body;
  body << '%' << std::string(300000, '-') << "\r\n" << n << ' ' << n << ' ' << places.size() << "\r\n";
  for (const int k : places) body << k / n + 1 << ' ' << k % n + 1 << ' ' << k << "\r\n";

  for (const std::string& content : {general(body.str()), gzipped(general(body.str()))}) {
    std::uint64_t last = 0;
    const SparseRows a = readSystemMatrix(file(content), [&](std::uint64_t done, std::uint64_t total) {
      EXPECT_GT(done, last);
      EXPECT_EQ(total, content.size());
      last = done;
    });
    EXPECT_EQ(last, content.size());
    ASSERT_EQ(a.values.size(), std::size_t{n} * n);
    for (int k = 0; k < n * n; ++k) ASSERT_TRUE(a.columns[k] == k % n && a.values[k] == 2 * k) << k;
  }
}

TEST_F(MatrixMarket, RefusesWithLineAndCause) {
  expectRefusedSystems({
      {"", "line 1: the file is empty"},
      {"\n2 2 1\n1 1 1\n", "line 2: expected a banner"},
      {market("coordinate complex general", "1 1 1\n1 1 1 0\n"), "line 1: the file is complex"},
      {market("coordinate real", "1 1 0\n"), "line 1: the banner ends before its symmetry"},
      {market("sparse real general", "1 1 0\n"), "line 1: the banner's format \"sparse\" is none of"},
      {market("array pattern general", "1 1\n"), "line 1: an array cannot be a pattern"},
      {general("% only\n"), "line 2: the file ends before the line with the sizes"},
      {general("2 2\n"), "line 2: the number of entries is missing"},
      {general("2 3 0\n"), "line 2: the matrix is rectangular, 2 x 3"},
      {general("2 2 -1\n"), "line 2: the number of entries \"-1\" is negative"},
      {replaced(sample, "1234.5", "1234,5"),
       "line 4: the value \"1234,5\" is not a number; write a decimal point"},
      {replaced(replaced(sample, "\n", "\r\n"), "2 1 -", "0 1 -"), "line 5: the row index is 0"},
      {replaced(sample, "2 1 -", "2 3 -"), "line 5: the column index 3 is out of range"},
      {replaced(sample, "2 1 -", "1.5 1 -"), "line 5: the row index \"1.5\" is not a whole number"},
      {replaced(sample, "2 1 -", "2 1-"), "line 5: the column index \"1-2.5e-1\" is not a number"},
      {replaced(sample, "-2.5",
                "\xE2\x88\x92"
                "2.5"),
       "line 5: the value \"\\xE2\\x88\\x922.5e-1\" is not a number; it"},
      {replaced(sample, "1234.5", "+-1"), "line 4: the value \"+-1\" is not a number"},
      {replaced(sample, "1234.5", "1e"), "line 4: the value \"1e\" is not a number"},
      {replaced(sample, "1234.5", "-1.#IND00e+000"),
       "line 4: the value \"-1.#IND00e+000\" is not a number; so Windows"},
      {replaced(sample, "1234.5", "1.#INF"), "line 4: the value \"1.#INF\" is not a number; so Windows"},
      {replaced(sample, "1234.5", "1.#QNAN"), "line 4: the value \"1.#QNAN\" is not a number; so Windows"},
      {replaced(sample, "1234.5", "50%"),
       "line 4: the value \"50%\" is not a number; a comment needs a blank"},
      {replaced(sample, "2 2 3", "2 2 3#4"), "line 3: the number of entries \"3#4\" is not a number"},
      {replaced(sample, "1234.5", "1e310"), "line 4: the value \"1e310\" is too large"},
      {replaced(sample, "1234.5", "NaN"), "line 4: the value in row 1, column 1 is NaN"},
      {replaced(sample, "1234.5", "-inf"), "line 4: the value in row 1, column 1 is infinite"},
      {replaced(sample, "1234.5", "1 2"), "line 4: unexpected \"2\" after the value"},
      {replaced(sample, " 4\n", "\n"), "line 6: the value is missing"},
      {replaced(sample, "2 2 4\n", ""), "line 5: the file ends after 2 of the 3 entries"},
      {sample + "1 2 3\n", "line 7: more entries than the 3"},
      {general("3 3 2\n1 1 1\n3 3 1\n"), "row 2 is empty"},
      {general("1 1 2\n1 1 1e308\n1 1 1e308\n"),
       "the repeated entries in row 1, column 1 add up to infinity"},
      {market("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1\n"),
       "line 4: both (1, 2) and (2, 1) are listed"},
      {market("coordinate real skew-symmetric", "2 2 1\n2 2 1\n"),
       "line 3: a skew-symmetric matrix has a zero"},
      {market("array real general", "2 2\n1 2\n3 4\n"), "line 3: unexpected \"2\" after the value; an array"},
  });
  EXPECT_TRUE(std::isnan(readMatrix(file(replaced(sample, "1234.5", "nan"))).values[0]));
  EXPECT_EQ(readSystemMatrix(file(replaced(sample, "1234.5", "1e-400"))).values[0], 0);
}

TEST_F(MatrixMarket, ReadsRightHandSidesInEveryForm) {
  const std::pair<std::string, Values> cases[] = {
      {market("array real general", "3 1\n1\n0\n3\n"), {1, 0, 3}},
      {market("array real general", "1 3\n1 0 3\n"), {1, 0, 3}},
      {market("array real general", "3 2\n1\n2\n3\n4\n5\n6\n"), {1, 2, 3, 4, 5, 6}},
      {general("3 3 3\n3 2 1\n1 1 5\n3 2 2\n"), {5, 0, 0, 0, 0, 3, 0, 0, 0}},
      {"%%MatrixMarket vector coordinate real general\n3 1\n2 7\n", {0, 7, 0}},
      {"%%MatrixMarket vector array real general\n3\n1\n2\n3\n", {1, 2, 3}},
      {"# name: b\r\n 1D0\r\n\r\n+2\r\n3", {1, 2, 3}},
      {"1 2 3\n", {1, 2, 3}},
      {"1\n2\n3 # \xB0\n", {1, 2, 3}},
      {"1\t4\n2\t5\n3\t6\n", {1, 2, 3, 4, 5, 6}}};
  for (const auto& [content, values] : cases) {
    const DenseColumns b = readVectors(file(content), 3);
    EXPECT_EQ(b.values, values) << content;
    EXPECT_EQ(b.rows, 3U);
    EXPECT_EQ(b.columns, values.size() / 3);
  }
  expectRefusedVectors(3, {{"", "the file is empty"},
                           {"1\n2\n", "line 2: the vector has 2 rows, but the matrix has 3"},
                           {"1\n2,5\n3\n", "line 2: the value \"2,5\" is not a number"},
                           {"1\n1.#J\n3\n", "line 2: the value \"1.#J\" is not a number"},
                           {"1\nnan\n3\n", "line 2: the value is NaN"},
                           {"1 1\n2\n3 3\n", "line 2: the count of numbers is 1 on this line, but 2"},
                           {"%%Matrix Market\n1\n2\n3\n", "line 1: expected a banner"},
                           {general("3 0 0\n"), "line 2: the file holds no vector"},
                           {general("4 1 0\n"), "line 2: the vector has 4 rows"}});
}

}  // namespace
}  // namespace iSchur::IO
