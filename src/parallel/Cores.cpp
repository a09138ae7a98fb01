#include "parallel/Cores.hpp"

#include <sched.h>

#include <algorithm>
#include <thread>

namespace iSchur::Details {
namespace {

/// 1 for each core that this process may use, and 0 for the others.
std::vector<double> allowedCores() {
#ifdef __linux__
  cpu_set_t set;
  std::vector<double> cores(CPU_SETSIZE, 0.0);
  if (sched_getaffinity(0, sizeof set, &set) != 0) return cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) cores[core] = CPU_ISSET(core, &set) ? 1 : 0;
  return cores;
#else
  return std::vector<double>(std::thread::hardware_concurrency(), 1.0);
#endif
}

}  // namespace

int shareOfCores(const Communicator& comm) {
  const std::vector<double> own = allowedCores();
  std::vector<double> users = own;
  comm.onMachine().sumInPlace(users.data(), static_cast<int>(users.size()));
  double share = 1e-6;
  for (std::size_t core = 0; core < own.size(); ++core) share += own[core] > 0 ? 1 / users[core] : 0;
  return std::max(static_cast<int>(share), 1);
}

}  // namespace iSchur::Details
