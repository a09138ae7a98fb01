// The few things that a program on MPI_COMM_WORLD does together. Rank 0 is the root.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace iSchur::Cli {

/// MPI and Kokkos, up for as long as it lives.
class Runtime {
 public:
  Runtime();
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
};

int myRank();
int rankCount();
inline bool isRoot() { return myRank() == 0; }

/// Whether mpirun or the like started this process.
bool isLaunched();

/// Ends all ranks, for a failure that the others cannot know of.
void abortRanks(int status);

/// Runs `localStep`, which must not communicate. If it throws anywhere, every rank throws iSchur::Error with
/// the message of the lowest such rank. Ranks that are done sleep, and leave their cores to the others.
void agree(const std::function<void()>& localStep);

/// agree() on a step that only the root takes.
void onRoot(const std::function<void()>& step);

/// Runs `step` from a common start, and returns the seconds of the slowest rank.
double timed(const std::function<void()>& step);

double slowest(double seconds);
long long sumOverRanks(long long value);
long long fromRoot(long long value);

void sendBytes(int to, const void* data, std::size_t size);
void receiveBytes(int from, void* data, std::size_t size);

template <class T>
void send(int to, const std::vector<T>& items) {
  const std::size_t count = items.size();
  sendBytes(to, &count, sizeof count);
  sendBytes(to, items.data(), count * sizeof(T));
}

template <class T>
std::vector<T> receive(int from) {
  std::size_t count = 0;
  receiveBytes(from, &count, sizeof count);
  std::vector<T> items(count);
  receiveBytes(from, items.data(), count * sizeof(T));
  return items;
}

/// The items of all ranks, in the order of the ranks, on the root; nothing elsewhere.
template <class T>
std::vector<T> gather(std::vector<T> items) {
  if (!isRoot()) {
    send(0, items);
    return {};
  }
  for (int rank = 1; rank < rankCount(); ++rank) {
    const std::vector<T> more = receive<T>(rank);
    items.insert(items.end(), more.begin(), more.end());
  }
  return items;
}

/// Gives each rank pieceFor(rank), which is called on the root alone, for one rank at a time.
template <class Piece>
auto scatter(const Piece& pieceFor) {
  using Items = decltype(pieceFor(0));
  if (!isRoot()) return receive<typename Items::value_type>(0);
  for (int rank = 1; rank < rankCount(); ++rank) send(rank, pieceFor(rank));
  return pieceFor(0);
}

inline std::string fromRoot(const std::string& text) {
  const std::vector<char> letters = scatter([&](int) { return std::vector<char>(text.begin(), text.end()); });
  return {letters.begin(), letters.end()};
}

}  // namespace iSchur::Cli
