// The emulator finds each of these planted faults, and passes the kernel without it.
#include <gmock/gmock.h>

#include "device/Emulator.hpp"
#include "kernels/Vectors.hpp"

namespace iSchur::Portable {
namespace {

using Kernels::Buffer;

constexpr Index teamCount = 3, size = teamCount * teamSize;

enum class Fault { None, NoBarrier, AcrossTeams, OneTarget, AllWrite, Beyond };

/// Doubles `x`, and then reverses each team's part of it into `y`.
struct Reverse {
  static constexpr const char* name = "reverse";

  Fault fault;
  Write<double> x, y;

  Index teams() const { return teamCount; }

  template <int, class Team>
  void run(const Team& team) const {
    const Index first = team.rank() * teamSize,
                last = fault == Fault::AcrossTeams ? size - 1 - first : first + teamSize - 1;
    team.forEach(teamSize, [&](Index i) { x[first + i] += x[first + i]; });
    if (fault != Fault::NoBarrier) team.barrier();
    if (fault == Fault::AllWrite) y[first] = 0;
    team.forEach(teamSize, [&](Index i) {
      y[first + (fault == Fault::OneTarget ? 0 : fault == Fault::Beyond ? i + size : i)] = 1.0 * x[last - i];
    });
  }
};

class Emulated : public testing::Test {
 protected:
  void expectFault(const Reverse& kernel, const char* words) {
    EXPECT_THAT([&] { device.run(kernel); },
                testing::ThrowsMessage<std::logic_error>(testing::HasSubstr(words)));
  }
  Reverse with(Fault fault) const { return {fault, x.write(), y.write()}; }

  Emulator& device = Emulator::instance();
  std::vector<double> values = [] {
    std::vector<double> all(size);
    for (Index i = 0; i < size; ++i) all[i] = i;
    return all;
  }();
  Buffer<double> x = Buffer<double>::of(&device, values), y{&device, "", size};
};

TEST_F(Emulated, ASoundKernelRunsAndItsBytesAreCounted) {
  const long long before = device.counts().moved;
  device.run(with(Fault::None));
  y.give(values.data());
  EXPECT_EQ(values.front(), 2 * (teamSize - 1));
  EXPECT_EQ(values.back(), 2 * (size - teamSize));
  EXPECT_EQ(device.counts().moved - before, 3 * size * sizeof(double));
  EXPECT_EQ(device.takeFailure(), std::nullopt);
}

TEST_F(Emulated, AMissingBarrierFails) { expectFault(with(Fault::NoBarrier), "no barrier"); }

TEST_F(Emulated, ARaceFails) {
  expectFault(with(Fault::OneTarget), "writes what another thread uses");
  expectFault(with(Fault::AcrossTeams), "another thread");
  expectFault(with(Fault::AllWrite), "all threads of a team");
}

TEST_F(Emulated, AKernelMustKeepToTheDevicesArrays) {
  expectFault(with(Fault::Beyond), "beyond an array");
  expectFault({Fault::None, {values.data()}, y.write()}, "not the device's");
  const Reverse late = with(Fault::None);
  y = {};
  expectFault(late, "freed");
}

TEST_F(Emulated, TheHostCannotReadTheDevicesMemory) {
  EXPECT_THROW(x.data().host(), std::logic_error);
  EXPECT_THROW(x.read()[0], std::logic_error);
  EXPECT_DEATH(values[0] = *static_cast<volatile double*>(x.data().address()), "");
}

TEST_F(Emulated, FreshMemoryIsNotANumber) {
  y.give(values.data());
  EXPECT_TRUE(std::isnan(values[0]));
}

TEST_F(Emulated, AFailureIsKeptUntilItIsTaken) {
  Kernels::update(size + 1, 1, x.data(), 0, y.data());
  x.give(values.data());
  EXPECT_EQ(values.back(), 0);
  EXPECT_THAT(device.takeFailure().value_or(""), testing::HasSubstr("iSchur::vector::update goes beyond"));
  x.give(values.data());
  EXPECT_EQ(values.back(), size - 1);
}

}  // namespace
}  // namespace iSchur::Portable
