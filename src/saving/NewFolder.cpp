#include "saving/NewFolder.hpp"

#include <unistd.h>

#include <utility>

#include "iSchur_Error.hpp"

namespace iSchur::Details {
namespace {

namespace fs = std::filesystem;

void require(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category());
}

}  // namespace

NewFolder::NewFolder(Communicator comm, const std::string& parent, int count)
    : comm_(std::move(comm)), parent_(parent), count_(count) {
  onFirstRank([&] {
    freeName();
    fs::create_directories(parent_);
    std::string name = parent_ / ".unfinished-XXXXXX";
    require(mkdtemp(name.data()) != nullptr);
    draft_ = name;
  });
}

NewFolder::~NewFolder() {
  if (file_ != nullptr) (void)std::fclose(file_);
  std::error_code ignored;
  if (!draft_.empty()) fs::remove_all(draft_, ignored);
}

void NewFolder::onFirstRank(const std::function<void()>& step) const {
  comm_.agree([&] {
    try {
      if (comm_.rank() == 0) step();
    } catch (const std::system_error& error) {
      throw Error(error.code().message());
    }
  });
}

fs::path NewFolder::freeName() const {
  for (int number = 0; number < count_; ++number)
    if (fs::path name = parent_ / ("solve-" + std::to_string(number + 1));
        !fs::exists(fs::symlink_status(name)))
      return name;
  throw Error("it holds as many as \"ischur: save count\" allows, " + std::to_string(count_));
}

void NewFolder::put(const char* bytes, std::size_t size) {
  require(std::fwrite(bytes, 1, size, file_) == size);
}

void NewFolder::close() {
  if (file_ == nullptr) return;
  require(std::fflush(file_) == 0 && fsync(fileno(file_)) == 0);
  require(std::fclose(std::exchange(file_, nullptr)) == 0);
}

// The draft is private to its maker, so what is renamed is a folder within it, which has the usual rights.
void NewFolder::begin(const std::string& name, const std::string& text) {
  onFirstRank([&] {
    close();
    fs::create_directory(draft_ / "solve");
    require((file_ = std::fopen((draft_ / "solve" / name).c_str(), "w")) != nullptr);
    put(text.data(), text.size());
  });
}

void NewFolder::add(std::size_t items, const std::function<void(std::size_t, std::string&)>& write) {
  constexpr Global part = 1 << 14;
  const std::vector<Global> counts = comm_.allGather(static_cast<Global>(items));
  for (int rank = 0; rank < comm_.size(); ++rank) {
    for (Global first = 0; first < counts[rank]; first += part) {
      Mail<char> mail;
      comm_.agree([&] {
        if (rank != comm_.rank()) return;
        std::string text;
        for (Global item = first; item < std::min(first + part, counts[rank]); ++item) write(item, text);
        mail[0].assign(text.begin(), text.end());
      });
      mail = comm_.deliver(mail);
      onFirstRank([&] {
        for (const auto& [from, text] : mail) put(text.data(), text.size());
      });
    }
  }
}

// A rename cannot replace a folder that holds anything, as one of another run would by then.
std::string NewFolder::commit() {
  std::string path;
  onFirstRank([&] {
    close();
    while (std::rename((draft_ / "solve").c_str(), (path = freeName()).c_str()) != 0)
      require(errno == ENOTEMPTY || errno == EEXIST);
  });
  return path;
}

}  // namespace iSchur::Details
