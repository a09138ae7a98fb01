// For reservoir coupling, Flow spawns its own program with its own flags. MPI gives the new processes the
// environment of mpirun, so this hands them what ischur-flow has set.
#include <mpi.h>

#include <cstdlib>
#include <string>
#include <vector>

int MPI_Comm_spawn(const char* command, char* argv[], int maxprocs, MPI_Info info, int root, MPI_Comm comm,
                   MPI_Comm* intercomm, int array_of_errcodes[]) {
  // env would take a command with "=" in its path for a variable.
  std::vector<std::string> words{
      "-c", R"(until [ "$1" = -- ]; do export "$1"; shift; done; shift; exec "$@")", "sh"};
  for (const char* name : {"LD_PRELOAD", "LD_LIBRARY_PATH", "ISCHUR_FLOW_KEYS", "ISCHUR_FLOW_SETS_REDUCTION",
                           "ISCHUR_DEVICE_LIBRARY"})
    if (const char* value = std::getenv(name)) words.push_back(std::string(name) + "=" + value);
  words.insert(words.end(), {"--", command != nullptr ? command : ""});
  for (; argv != MPI_ARGV_NULL && *argv != nullptr; ++argv) words.emplace_back(*argv);

  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  return PMPI_Comm_spawn("/bin/sh", arguments.data(), maxprocs, info, root, comm, intercomm,
                         array_of_errcodes);
}
