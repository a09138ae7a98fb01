// An application that keeps its matrix and its vectors on a device, here the emulator.
#include <gmock/gmock.h>

#include <cmath>

#include "device/Emulator.hpp"
#include "gallery/Gallery.hpp"
#include "solver/ArrayMatrix.hpp"
#include "solver/Solver.hpp"

namespace iSchur::Details {
namespace {

using Values = std::vector<double>;
using Settings = std::map<std::string, std::string>;

struct Case {
  const char *name, *problem, *size;
  Settings settings = {};
  bool dropsZeros = false;
  double share = 0.25;  // of the values, which a later compute() may copy each way
};

void PrintTo(const Case& given, std::ostream* out) { *out << given.name; }

class Resident : public testing::TestWithParam<Case> {
 protected:
  Resident() {
    const auto rows =
        Gallery::generate({GetParam().problem, GetParam().size}, comm.rank(), comm.size()).matrix;
    std::vector<std::int64_t> offsets{0}, columns;
    for (std::size_t row = 0; row + 1 < rows.offsets.size(); ++row) {
      for (std::size_t k = rows.offsets[row]; k < rows.offsets[row + 1]; ++k)
        if (rows.values[k] != 0 || !GetParam().dropsZeros)
          columns.push_back(rows.columns[k]), values.push_back(rows.values[k]);
      offsets.push_back(static_cast<std::int64_t>(columns.size()));
      r.push_back(std::sin(static_cast<double>(row)));
    }
    A.emplace(comm,
              ArrayMatrix::toLocal(comm, static_cast<Global>(r.size()), offsets.data(), columns.data(), 0),
              0);
    placed = Kernels::Buffer<double>::of(&device, values);
    for (const auto& [key, value] : GetParam().settings)
      M.setParameter(key, value), twin.setParameter(key, value);
  }
  ~Resident() override { device.setCapacity(SIZE_MAX); }

  void changeValues() {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] *= 3 + 1e-7 * static_cast<double>(k % 7);
    placed.take(values.data());
  }

  void computeBoth() {
    M.compute(A->withValues(placed.data()));
    twin.compute(A->withValues(values.data()));
  }

  /// step(solver, x, y) gives the same on vectors in `space` as the twin does on the host.
  template <class Step>
  void expectSame(Device* space, const Step& step, double tolerance = 1e-9) {
    const auto x = Kernels::Buffer<double>::of(space, r), y = Kernels::Buffer<double>::of(space, r);
    Values found(r.size()), expected(r.size());
    step(M, x.data(), y.data());
    y.give(found.data());
    step(twin, In(r.data()), Out(expected.data()));
    double error = 0, size = 0;
    for (std::size_t i = 0; i < r.size(); ++i)
      error += std::abs(found[i] - expected[i]), size += std::abs(expected[i]);
    EXPECT_LT(comm.sum(error), tolerance * comm.sum(size));
  }

  void expectSameOperators(Device* space) {
    for (const bool transposed : {false, true}) {
      expectSame(space, [&](Solver& each, In x, Out y) { each.apply(x, y, transposed); });
      expectSame(space, [&](Solver& each, In x, Out y) { each.multiply(x, y, transposed); });
    }
  }

  Communicator comm{MPI_COMM_WORLD};
  Portable::Emulator& device = Portable::Emulator::instance();
  Values values, r;
  std::optional<ArrayMatrix> A;
  Kernels::Buffer<double> placed;
  Solver M, twin;  // the second has its values on the host
};

INSTANTIATE_TEST_SUITE_P(
    Device, Resident,
    testing::Values(
        Case{"InPlace", "reservoir", "16x16x12"},
        Case{"WithoutZeros", "reservoir", "24x24x12", {{"balance", "weights"}}, true},
        Case{"InSubdomains",
             "reservoir",
             "16x16x12",
             {{"subdomains", "6"}, {"repartition", "false"}},
             false,
             0.5},
        Case{
            "Overlapping", "reservoir", "16x16x12", {{"method", "Schwarz"}, {"subdomains", "6"}}, false, 0.5},
        Case{"Moved", "reservoir", "16x16x12", {{"repartition", "true"}}, false, 0.5},
        Case{"InFields", "poromechanics", "12", {{"method", "fields"}}, false, 0.5}),
    testing::PrintToStringParamName());

TEST_P(Resident, TheWorkFollowsTheValuesAndLeavesThemThere) {
  twin.setParameter("execution", "emulated");
  computeBoth();
  EXPECT_EQ(M.report().execution, "emulated");
  for (int step = 0; step < 2; ++step) {
    expectSameOperators(&device);
    changeValues();
    computeBoth();
  }
  changeValues();
  const auto before = device.counts();
  M.compute(A->withValues(placed.data()));
  const double allowed = GetParam().share * static_cast<double>(Kernels::bytesOf(values));
  if (comm.size() == 1) {
    EXPECT_LT(device.counts().uploaded - before.uploaded, allowed);
    EXPECT_LT(device.counts().downloaded - before.downloaded, allowed);
  }
  twin.compute(A->withValues(values.data()));
  expectSameOperators(nullptr);

  // A solve takes newer values under the same preconditioner.
  changeValues();
  M.takeValues(A->withValues(placed.data()));
  twin.takeValues(A->withValues(values.data()));
  Values b(r.size());
  SolveOptions goal;
  goal.tolerance = 1e-3;
  twin.multiply(r.data(), b.data());
  // Its float basis magnifies the rounding by which the two sides' products differ.
  expectSame(
      nullptr, [&](Solver& each, In /*x*/, Out y) { EXPECT_TRUE(each.solve(b.data(), y, goal).converged); },
      1e-6);
}

TEST_P(Resident, TooSmallADeviceGivesWayToTheHostWithANote) {
  if (comm.rank() == comm.size() - 1) device.setCapacity(device.held() + Kernels::bytesOf(values) / 4);
  for (int step = 0; step < 2; ++step) {
    changeValues();
    computeBoth();
    EXPECT_EQ(M.report().execution, "host");
    EXPECT_THAT(M.report().notes, testing::Contains(testing::HasSubstr("no room")));
    expectSameOperators(nullptr);
  }
}

TEST_P(Resident, TheHostCanBeAskedFor) {
  M.setParameter("execution", "host");
  const long long launches = device.counts().launches;
  computeBoth();
  expectSameOperators(nullptr);
  EXPECT_EQ(device.counts().launches, launches);
}

}  // namespace
}  // namespace iSchur::Details
