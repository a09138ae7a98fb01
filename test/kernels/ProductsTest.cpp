// The matrices are large enough for threads to share them.
#include "Samples.hpp"
#include "kernels/Pressure.hpp"
#include "kernels/Product.hpp"
#include "kernels/Sampling.hpp"
#include "kernels/Survey.hpp"

namespace iSchur::Kernels::Testing {
namespace {

constexpr Index cells = 4200, columns = cells + 300;

class Products : public testing::TestWithParam<int> {
 protected:
  std::size_t b = GetParam();
  BlockMatrix A =
      randomMatrix(cells, columns, GetParam(), GetParam() % 2 == 0 ? Layout::Blocks : Layout::ScalarRows);
};
INSTANTIATE_TEST_SUITE_P(Kernels, Products, blockSizes());

TEST_P(Products, EqualThePlainOneInBothLayouts) {
  const Vector x = randomVector(columns * b, 1), own(x.begin(), x.begin() + cells * b),
               ghosts(x.begin() + cells * b, x.end());
  const Array<Index> boundary = findBoundaryRows(A);
  for (const Layout layout : {Layout::Blocks, Layout::ScalarRows}) {
    A.layout = layout;
    const Vector expected = times(A, x);
    Vector y(own.size());
    multiplyInner(A, boundary, own.data(), nullptr, y.data());
    multiplyBoundary(A, boundary, own.data(), ghosts.data(), nullptr, y.data());
    EXPECT_LT(distance(y, expected), 1e-15);

    update(y.size(), 2, expected.data(), 0, y.data());
    multiplyInner(A, boundary, own.data(), y.data(), y.data());
    multiplyBoundary(A, boundary, own.data(), ghosts.data(), y.data(), y.data());
    EXPECT_LT(distance(y, expected), 1e-15);

    Vector transposed(x.size(), 0.0);
    addTransposeProduct(A, own.data(), transposed.data(), transposed.data() + own.size());
    EXPECT_NEAR(dot(transposed, x) / dot(own, expected), 1, 1e-13);
  }
}

TEST_P(Products, PressureOperatorsAreThoseOfTheirDefinition) {
  const int index = GetParam() / 2;
  const Vector e = randomVector(columns, 2), r = randomVector(cells * b, 3);
  Vector lifted(columns * b, 0.0);
  for (Index i = 0; i < columns; ++i) lifted[i * b + index] = e[i];
  const Vector product = times(A, lifted);
  for (const bool floats : {false, true}) {
    PressureOperators operators(A, index, cells);
    const BlockMatrix pressure(A, 1);
    operators.compute(A, true, floats, pressure.values.data());
    Vector restricted(cells), rest(r.size()), coarse(columns, 0.0);
    operators.restrict(product.data(), restricted.data());
    EXPECT_LT(distance(times(pressure, e), restricted), 1e-14);

    operators.subtractProduct(r.data(), e.data(), rest.data());
    update(r.size(), 1, r.data(), -1, rest.data());
    EXPECT_LT(distance(rest, product), floats ? 1e-6 : 1e-14);
    operators.subtractProductTranspose(r.data(), coarse.data());
    EXPECT_NEAR(dot(coarse, e), -dot(r, rest), 1e-9);

    // Quasi-IMPES weights take the other unknowns of a cell out of its own equation.
    Vector weights(r.size(), 0.0);
    operators.prolongTranspose(Vector(cells, 1.0).data(), weights.data());
    for (int c = 0; c < GetParam(); ++c) {
      double sum = 0;
      for (int row = 0; row < GetParam(); ++row)
        sum += weights[7 * b + row] * A.block(7, A.find(7, 7))(row, c);
      EXPECT_NEAR(sum, c == index ? pressure.values(A.find(7, 7)) : 0, 1e-13);
    }
  }
}

TEST_P(Products, InFloatsKeepTheDifferencesOfAHugePressure) {
  const int index = GetParam() / 2;
  for (Index row = 0; row < cells; ++row)
    for (int r = 0; r < GetParam(); ++r)
      for (Index entry = A.begin(row), diagonal = A.find(row, row); entry < A.end(row); ++entry)
        at(A, row, entry, r, index) = entry == diagonal ? 0.1 * (A.end(row) - A.begin(row) - 1) : -0.1;
  Vector x = randomVector(columns * b, 1), y(cells * b);
  for (Index i = 0; i < columns; ++i) x[i * b + index] += 1e6;
  const Array<Index> boundary = findBoundaryRows(A);
  PressureOperators operators(A, index, cells);
  const BlockMatrix pressure(A, 1);
  operators.compute(A, true, true, pressure.values.data());
  const std::size_t without = operators.bytes();
  for (int step = 0; step < 2; ++step) {
    ASSERT_TRUE(operators.keepAllColumns(A));
    operators.multiplyInner(boundary, x.data(), y.data());
    multiplyBoundary(A, boundary, x.data(), x.data() + y.size(), nullptr, y.data());
    EXPECT_LT(distance(y, times(A, x)), 1e-6);
    update(A.values.size(), 3, A.values.data(), 0, A.values.data());
    operators.compute(A, true, true, pressure.values.data());
  }
  operators.compute(A, true, true, pressure.values.data());
  EXPECT_EQ(operators.bytes(), without);
}

TEST_P(Products, ReadRowsThatLieApart) {
  if (b == 1) return;
  const Vector x = randomVector(columns * b, 1), expected = times(A, x);
  std::vector<Vector> copies;
  std::vector<const double*> starts(cells);
  for (Index i = 0; i < cells; ++i)
    starts[i] = i % 3 != 0 ? A.row(i).values : copies.emplace_back(A.row(i).begin(), A.row(i).end()).data();
  BlockMatrix apart = A;
  apart.values = {};
  apart.rowValues = starts.data();
  Vector y(expected.size());
  multiplyInner(apart, {}, x.data(), nullptr, y.data());
  EXPECT_LT(distance(y, expected), 1e-15);
  copies[5].back() = NAN;
  EXPECT_EQ(surveyValues(apart).firstNotFinite, 16 * GetParam() - 1);
}

TEST_P(Products, SumEachUnknown) {
  const Vector x = randomVector(103 * b, 1);
  Vector expected(b, 0.0), sums(b, 7.0);
  for (std::size_t i = 0; i < x.size(); ++i) expected[i % b] += x[i];
  sumEachUnknown(103, GetParam(), x.data(), sums.data());
  EXPECT_LT(distance(sums, expected), 1e-14);
}

TEST_P(Products, PressureOperatorsChooseTheirPrecisionByThePresentValuesAlone) {
  const Vector e = randomVector(columns, 2), r(cells * b, 0.0);
  const BlockMatrix pressure(A, 1);
  const auto productOf = [&](PressureOperators& operators) {
    operators.compute(A, true, true, pressure.values.data());
    Vector product(r.size());
    operators.subtractProduct(r.data(), e.data(), product.data());
    return product;
  };
  PressureOperators used(A, 0, cells);
  productOf(used);
  const std::size_t inFloats = used.bytes();
  for (const auto& [factor, fitsFloats] : {std::pair(1e-50, false), {1e100, false}, {1e-50, true}}) {
    for (std::size_t v = A.begin(3000) * b * b; v < A.end(3000) * b * b; ++v) A.values(v) *= factor;
    PressureOperators fresh(A, 0, cells);
    EXPECT_EQ(productOf(used), productOf(fresh));
    EXPECT_EQ(used.bytes() == inFloats, fitsFloats);
  }
}

TEST_P(Products, TheSurveyFindsTheLargestEntryThoughItsRowSumsToNothing) {
  at(A, 11, A.begin(11), 0, 0) = -1e9;
  at(A, 11, A.end(11) - 1, GetParam() - 1, 0) = 0.9e9;
  EXPECT_EQ(surveyValues(A).largest, 1e9);
}

TEST_P(Products, MagnitudesAreThoseOfEachEntry) {
  const Vector x = randomVector(columns * b, 1);
  const double* ghosts = x.data() + cells * b;
  Vector y(cells * b), back(x.size(), 0.0), expected = y, expectedBack = back;
  multiplyMagnitudes(A, x.data(), ghosts, y.data());
  addTransposeMagnitudes(A, x.data(), back.data(), back.data() + y.size());
  for (std::size_t i = 0; i < A.values.size(); ++i) A.values[i] = std::abs(A.values[i]);
  multiplyInner(A, {}, x.data(), nullptr, expected.data());
  addTransposeProduct(A, x.data(), expectedBack.data(), expectedBack.data() + y.size());
  EXPECT_LT(distance(y, expected), 1e-14);
  EXPECT_LT(distance(back, expectedBack), 1e-14);
}

TEST_P(Products, TheSurveyNamesTheFirstBadRows) {
  EXPECT_EQ(surveyValues(A).firstNotFinite, -1);
  EXPECT_EQ(surveyValues(A).firstEmpty, -1);
  const int last = GetParam() - 1;
  at(A, 4100, A.begin(4100), 0, 0) = INFINITY;
  at(A, 11, A.end(11) - 1, last, last) = NAN;
  for (Index entry = A.begin(3000); entry < A.end(3000); ++entry)
    for (int c = 0; c <= last; ++c) at(A, 3000, entry, last, c) = 0;
  const ValueSurvey survey = surveyValues(A);
  EXPECT_EQ(survey.firstNotFinite, 11 * GetParam() + last);
  EXPECT_EQ(survey.firstEmpty, 3000 * GetParam() + last);
  EXPECT_EQ(survey.zeroDiagonals, last == 0 ? 1 : 0);
}

}  // namespace
}  // namespace iSchur::Kernels::Testing
