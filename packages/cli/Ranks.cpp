#include "cli/Ranks.hpp"

#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <thread>

#include "iSchur_Error.hpp"

namespace iSchur::Cli {
namespace {

/// MPI counts in int.
constexpr std::size_t longestMessage = std::size_t{1} << 30;

/// A blocking reduction would spin for as long as the root reads a file.
int leastWithoutSpinning(int value) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
  for (int done = 0, tries = 0; done == 0; ++tries) {
    if (tries > 100) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  }
  return value;
}

void startMpi() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
}

#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION >= 5
constexpr bool alwaysMakesSessionFolder = true;
#else
constexpr bool alwaysMakesSessionFolder = false;
#endif

/// Processes alone have no use for Open MPI's session folder, but would share it: version 4 removes it under
/// the others, and version 6 leaves something in it each time.
void startMpiWithoutSessionFolder() {
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  const char* given = std::getenv("TMPDIR");
  const std::string usual = given != nullptr ? given : "/tmp";
  std::string own = usual + "/ischur.XXXXXX";
  if (!alwaysMakesSessionFolder || mkdtemp(own.data()) == nullptr) return startMpi();
  setenv("TMPDIR", own.c_str(), 1);
  startMpi();
  setenv("TMPDIR", usual.c_str(), 1);
  std::error_code ignored;
  std::filesystem::remove_all(own, ignored);
}

}  // namespace

Runtime::Runtime() {
  if (isLaunched()) {
    startMpi();
  } else {
    // Alone, Open MPI needs neither its daemon nor a search for networks, which outlast a small solve.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    startMpiWithoutSessionFolder();
  }
  Kokkos::initialize();
}

Runtime::~Runtime() {
  Kokkos::finalize();
  MPI_Finalize();
}

int myRank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int rankCount() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

bool isLaunched() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "SLURM_STEP_ID"})
    if (std::getenv(name) != nullptr) return true;
  return false;
}

void abortRanks(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

void agree(const std::function<void()>& localStep) {
  std::string message;
  bool failed = true;
  try {
    localStep();
    failed = false;
  } catch (const std::bad_alloc&) {
    message = "rank " + std::to_string(myRank()) + " ran out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  }
  const int culprit = leastWithoutSpinning(failed ? myRank() : rankCount());
  if (culprit == rankCount()) return;
  auto length = static_cast<int>(message.size());
  MPI_Bcast(&length, 1, MPI_INT, culprit, MPI_COMM_WORLD);
  message.resize(length);
  MPI_Bcast(message.data(), length, MPI_CHAR, culprit, MPI_COMM_WORLD);
  throw Error(message);
}

void onRoot(const std::function<void()>& step) {
  agree([&] {
    if (isRoot()) step();
  });
}

double timed(const std::function<void()>& step) {
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  step();
  return slowest(MPI_Wtime() - start);
}

double slowest(double seconds) {
  MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return seconds;
}

long long sumOverRanks(long long value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_LONG_LONG, MPI_SUM, MPI_COMM_WORLD);
  return value;
}

long long fromRoot(long long value) {
  MPI_Bcast(&value, 1, MPI_LONG_LONG, 0, MPI_COMM_WORLD);
  return value;
}

void sendBytes(int to, const void* data, std::size_t size) {
  for (std::size_t done = 0; done < size; done += longestMessage)
    MPI_Send(static_cast<const char*>(data) + done, static_cast<int>(std::min(longestMessage, size - done)),
             MPI_BYTE, to, 0, MPI_COMM_WORLD);
}

void receiveBytes(int from, void* data, std::size_t size) {
  for (std::size_t done = 0; done < size; done += longestMessage)
    MPI_Recv(static_cast<char*>(data) + done, static_cast<int>(std::min(longestMessage, size - done)),
             MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

}  // namespace iSchur::Cli
