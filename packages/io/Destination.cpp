#include "io/Destination.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "io/Error.hpp"

namespace iSchur::IO::Details {
namespace {

namespace fs = std::filesystem;

constexpr mode_t newFileMode = 0666;

/// Unlike fs::canonical(), this also follows a link to a file that does not exist yet.
fs::path behindLinks(fs::path path) {
  constexpr int mostLinks = 40;
  std::error_code error;
  for (int link = 0; link < mostLinks; ++link) {
    const fs::path target = fs::read_symlink(path, error);
    if (error) break;
    path = path.parent_path() / target;
  }
  return path.has_parent_path() ? path : "." / path;
}

/// In a sticky folder such as /tmp, only the owner may replace a file.
bool mayReplace(const struct stat& file, const fs::path& folder) {
  struct stat status {};
  if (stat(folder.c_str(), &status) != 0 || (status.st_mode & S_ISVTX) == 0) return true;
  return geteuid() == 0 || geteuid() == file.st_uid || geteuid() == status.st_uid;
}

}  // namespace

Destination::Destination(std::string path) : path_(std::move(path)) {
  if (path_.empty()) throw Error("the name of the output file is empty");
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) fail(errno);
  if (exists) {
    struct stat output {};
    standardOutput_ =
        fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == old.st_dev && output.st_ino == old.st_ino;
    // Any number of writers can share a device such as /dev/null.
    if (S_ISCHR(old.st_mode) && isatty(STDOUT_FILENO) == 0) standardOutput_ = false;
    if (standardOutput_) return;
    if (S_ISDIR(old.st_mode)) fail(EISDIR);
    if (access(path_.c_str(), W_OK) != 0) fail(errno);
    if (!S_ISREG(old.st_mode)) return;
    oldMode_ = old.st_mode & 0777;
  }
  final_ = behindLinks(path_);
  if (exists && !mayReplace(old, final_.parent_path())) fail(EPERM);
  openTemporary();
  discard();
}

void Destination::open() {
  if (closed_) throw Error(path_ + ": cannot write: the file is closed");
  if (descriptor_ >= 0) return;
  if (!final_.empty()) return openTemporary();
  descriptor_ = standardOutput_ ? dup(STDOUT_FILENO) : ::open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor_ < 0) fail(errno);
}

template <class Create>
void Destination::nameTemporary(const Create& create) {
  for (int attempt = 0; temporary_.empty(); ++attempt) {
    const std::string name =
        final_.parent_path() / (".ischur-" + std::to_string(getpid()) + "-" + std::to_string(attempt));
    if (create(name.c_str()) >= 0) {
      temporary_ = name;
    } else if (errno != EEXIST) {
      fail(errno);
    }
  }
}

void Destination::openTemporary() {
  const mode_t mode = oldMode_.value_or(newFileMode);
#ifdef O_TMPFILE
  // A file without a name leaves nothing behind even if the process is killed. Naming it later needs /proc.
  descriptor_ = ::open(final_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
  if (descriptor_ >= 0 && access(descriptorPath().c_str(), F_OK) == 0) return;
  discard();
#endif
  nameTemporary([&](const char* name) {
    return descriptor_ = ::open(name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
  });
}

void Destination::write(std::string_view bytes) {
  open();
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) bytes.remove_prefix(written);
  }
}

void Destination::commit() {
  open();
  if (!final_.empty()) {
    if (oldMode_) fchmod(descriptor_, *oldMode_);  // some file systems have no modes, which is no failure
    // A full disk or quota may show only now, and after a crash the name must not lead to missing data.
    if (fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
    nameTemporary([&](const char* name) {
      return linkat(AT_FDCWD, descriptorPath().c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW);
    });
    if (std::rename(temporary_.c_str(), final_.c_str()) != 0) fail(errno);
    temporary_.clear();
  }
  discard();
  closed_ = true;
}

void Destination::discard() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
  descriptor_ = -1;
  temporary_.clear();
}

void Destination::fail(int error) {
  discard();
  closed_ = true;
  throw Error(path_ + ": cannot write: " + std::strerror(error));
}

}  // namespace iSchur::IO::Details
