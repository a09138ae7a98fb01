// What the search for cells costs, and what must not sway it.
#include <mpi.h>

#include <set>

#include "library/harness/Checks.hpp"
#include "library/harness/Forms.hpp"

namespace {
std::set<int>* receivers = nullptr;
}

// Every exchange of the library starts with such a message.
extern "C" int MPI_Issend(const void* buffer, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
                          MPI_Request* request) {
  if (receivers != nullptr) receivers->insert(to);
  return PMPI_Issend(buffer, count, type, to, tag, comm, request);
}

namespace iSchur::Test {
namespace {

std::string choicesFor(const Matrix& A) { return explainChoices(Subject(A).compute().report()); }

TEST(Layouts, RegroupingSendsOnlyToNeighbours) {
  Matrix A = flow(6, 24 * ranks());
  const Layout layout = ownedBy(shares(A.cells(), ranks()), 2);
  A.blockSize = 1;
  Indices cells(A.size());
  for (int row = 0; row < A.size(); ++row) cells[row] = 1000000 - 7 * (row / 2);
  for (const Parameters& way : {Parameters{{"block size", 1}}, Parameters{{"row cells", cells}}}) {
    Subject M(A, way + Parameters{{"regroup", "on"}, {"coarse", "none"}}, layout);
    std::set<int> seen;
    receivers = &seen;
    M.initialize();
    receivers = nullptr;
    EXPECT_EQ(M.compute().report().blockSize, 2);
    EXPECT_EQ(seen.empty(), ranks() == 1);
    for (const int to : seen) EXPECT_EQ(std::abs(to - rank()), 1);
  }
}

TEST(Layouts, OneFieldIsNotSearchedForCells) {
  Matrix shifted = diffusion(30, 20 * ranks());
  for (int row = 0; row < shifted.size(); ++row) shifted.rows[row][row] *= 0.9;
  EXPECT_TRUE(mentions(choicesFor(shifted), {"regroup = off", "symmetric, unlike"}));
  Matrix convected = shifted;
  for (int row = 1; row < shifted.size(); ++row)
    if (convected.rows[row].count(row - 1) > 0) convected.rows[row][row - 1] *= 3;
  EXPECT_TRUE(mentions(choicesFor(convected), {"regroup = off", "neighbours of their own"}));
}

TEST(Layouts, ASaddlePointIsNotSearchedForCells) {
  Matrix A = randomValues(diffusion(20, 20), 1);
  for (int first = 0; first < 400; first += 4) {
    const int multiplier = A.size();
    A.rows.emplace_back();
    for (int row = first; row < first + 4; ++row)
      A.rows[row][multiplier] = A.rows[multiplier][row] = row - first + 1;
  }
  const Indices owners = shares(400, ranks());
  Layout layout = ownedBy(owners, 1);
  for (int first = 0; first < 400; first += 4) layout.owners.push_back(owners[first]);
  EXPECT_TRUE(mentions(explainChoices(Subject(A, {}, layout).compute().report()), {"saddle point's"}));
}

TEST(Layouts, AbsurdValuesDoNotStopTheSearch) {
  Form form = withoutZeros(byField(withWells(flowJacobian("7x6x4"), 2)));
  for (const int row : {20, 200}) form.A.rows[row].rbegin()->second = 1e200;
  EXPECT_NO_THROW(Subject(form.A).initialize());
}

TEST(Layouts, APartitionTellsTheBlockSize) {
  Matrix A = diffusion(12, 12);
  const Indices parts = shares(A.size() / 4, ranks());
  A.blockSize = 4;
  const Report report = Subject(A, {{"partition", parts}, {"coarse", "none"}}).compute().report();
  EXPECT_EQ(report.blockSize, 4);
}

}  // namespace
}  // namespace iSchur::Test
