#pragma once

#include <cstdio>
#include <filesystem>

#include "parallel/Communicator.hpp"

namespace iSchur::Details {

/// A folder that appears whole, under a name that nothing had, or not at all. The first rank writes it, so no
/// other needs that file system. All is collective, and throws Error on all ranks.
class NewFolder {
 public:
  /// It is to be the first of `parent`/solve-1 to solve-`count` that is free.
  NewFolder(Communicator comm, const std::string& parent, int count);
  NewFolder(const NewFolder&) = delete;
  NewFolder& operator=(const NewFolder&) = delete;
  ~NewFolder();

  /// Begins a file with the first rank's text.
  void begin(const std::string& name, const std::string& text);

  /// Adds the text of each rank's `items`, in the order of the ranks, a part at a time.
  void add(std::size_t items, const std::function<void(std::size_t item, std::string& text)>& write);

  /// Returns its path, on the first rank.
  std::string commit();

 private:
  void onFirstRank(const std::function<void()>& step) const;
  std::filesystem::path freeName() const;
  void put(const char* bytes, std::size_t size);
  void close();

  Communicator comm_;
  std::filesystem::path parent_, draft_;
  int count_;
  std::FILE* file_ = nullptr;
};

}  // namespace iSchur::Details
