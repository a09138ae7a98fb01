#include "io/Stream.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <new>
#include <vector>

#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view gzipMark = "\x1f\x8b";

class File final : public Stream {
 public:
  File(const std::string& path, Progress progress)
      : progress_(std::move(progress)), descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) refuse("cannot open: ", std::strerror(errno));
    struct stat status {};
    if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
  }
  ~File() override { ::close(descriptor_); }

 private:
  std::size_t produce(char* into, std::size_t count) override {
    ssize_t got = 0;
    while ((got = ::read(descriptor_, into, count)) < 0) {
      if (errno != EINTR) refuse("cannot read: ", std::strerror(errno));
    }
    done_ += got;
    if (progress_ && got > 0) progress_(done_, size_);
    return got;
  }

  Progress progress_;
  int descriptor_;
  std::uint64_t done_ = 0;
  std::uint64_t size_ = 0;
};

/// One gzip member, or several in a row as `cat` and bgzip make them.
class Gunzip final : public Stream {
 public:
  explicit Gunzip(std::unique_ptr<Stream> packed) : packed_(std::move(packed)) {
    constexpr int gzipOnly = 16;
    if (inflateInit2(&state_, MAX_WBITS + gzipOnly) != Z_OK) throw std::bad_alloc();
  }
  ~Gunzip() override { inflateEnd(&state_); }

 private:
  std::size_t produce(char* into, std::size_t count) override {
    const auto room = static_cast<uInt>(std::min<std::size_t>(count, 1U << 30));
    state_.next_out = reinterpret_cast<Bytef*>(into);
    state_.avail_out = room;
    while (state_.avail_out == room) {
      if (state_.avail_in == 0) {
        state_.next_in = reinterpret_cast<Bytef*>(input_.data());
        state_.avail_in = packed_->readSome(input_.data(), input_.size());
        taken_ += state_.avail_in;
        if (taken_ > longestText + 2 * given_)
          refuse("over ", longestText >> 20, " MiB of the gzip data unpack to nothing");
      }
      if (!inMember_) {
        if (state_.avail_in == 0) return 0;
        if (*state_.next_in == 0) {  // padding to a block size, which gzip also accepts
          ++state_.next_in;
          --state_.avail_in;
          continue;
        }
        inflateReset(&state_);
      }
      const int status = inflate(&state_, Z_NO_FLUSH);
      if (status == Z_MEM_ERROR) throw std::bad_alloc();
      if (status == Z_BUF_ERROR) refuse("the gzip data end too early: the file is truncated");
      if (status != Z_OK && status != Z_STREAM_END) {
        refuse("the gzip data are damaged: ", state_.msg != nullptr ? state_.msg : "unknown cause");
      }
      inMember_ = status == Z_OK;
    }
    given_ += room - state_.avail_out;
    return room - state_.avail_out;
  }

  std::unique_ptr<Stream> packed_;
  std::vector<char> input_ = std::vector<char>(1 << 16);
  z_stream state_{};
  bool inMember_ = true;
  std::uint64_t taken_ = 0;
  std::uint64_t given_ = 0;
};

/// Names the containers in which matrices are often handed around.
void refuseForeign(Stream& bytes) {
  struct Signature {
    std::size_t offset;
    std::string_view mark;
    std::string advice;
  };
  const std::string python = "; convert it with  python3 -c \"import numpy, scipy.io, scipy.sparse; ";
  const std::string fromMatlab =
      "; convert it there with  [i, j, v] = find(A); f = fopen('A.mtx', 'w'); fprintf(f, '%s\\n%d %d %d\\n', "
      "'%%MatrixMarket matrix coordinate real general', size(A), numel(v)); fprintf(f, '%d %d %.17g\\n', [i "
      "j v]'); fclose(f);";
  const std::string_view head = bytes.peek(512);
  // The name of a zip archive's first member follows the 30 bytes of its header.
  const bool numpy = head.find(".npy", 30) != std::string_view::npos;
  const Signature signatures[] = {
      {0, "BZh", "compressed with bzip2; unpack it with bunzip2"},
      {0, "\xFD\x37zXZ", "compressed with xz; unpack it with unxz"},
      {0, "\x28\xB5\x2F\xFD", "compressed with zstd; unpack it with unzstd"},
      {0, "PK\x03\x04",
       numpy ? "a .npz archive of NumPy or SciPy" + python +
                   "scipy.io.mmwrite('A.mtx', scipy.sparse.load_npz('A.npz'))\"  or, for an array b in it, "
                   "with  numpy.savetxt('b.txt', numpy.load('A.npz')['b'])"
             : "a zip archive; unpack it with unzip"},
      {257, "ustar\0"sv, "a tar archive; unpack it with tar -xf and name the file inside"},
      {257, "ustar  \0"sv, "a tar archive; unpack it with tar -xf and name the file inside"},
      {0, "\x89HDF", "HDF5; save it as Matrix Market"},
      {0, "\x93NUMPY", "a .npy array of NumPy" + python + "numpy.savetxt('b.txt', numpy.load('b.npy'))\""},
      {0, "MATLAB 5.0 MAT",
       "a .mat file of MATLAB" + python +
           "scipy.io.mmwrite('A.mtx', scipy.io.loadmat('A.mat')['A'])\"  or, if it is from the SuiteSparse "
           "collection, with ['Problem']['A'][0, 0] for ['A']"},
      {0, "MATLAB 7.3 MAT", "a .mat file of MATLAB, version 7.3" + fromMatlab},
      {0, "version https://git-lfs", "a Git LFS pointer; fetch its content with git lfs pull"}};
  for (const auto& [offset, mark, advice] : signatures) {
    if (head.size() > offset && startsWith(head.substr(offset), mark)) refuse("the file is ", advice);
  }
}

}  // namespace

std::size_t Stream::readSome(char* into, std::size_t count) {
  if (ahead_.empty()) return produce(into, count);
  count = ahead_.copy(into, count);
  skip(count);
  return count;
}

std::size_t Stream::read(char* into, std::size_t count) {
  std::size_t done = 0;
  for (std::size_t got = 1; done < count && got > 0; done += got) got = readSome(into + done, count - done);
  return done;
}

std::string_view Stream::peek(std::size_t count) {
  char piece[512];
  for (std::size_t got = 1; ahead_.size() < count && got > 0; ahead_.append(piece, got)) {
    got = produce(piece, sizeof piece);
  }
  return std::string_view(ahead_).substr(0, count);
}

std::unique_ptr<Stream> openBytes(const std::string& path, const Progress& progress) {
  std::unique_ptr<Stream> bytes = std::make_unique<File>(path, progress);
  // Twice, since a web server may compress a file that is compressed already.
  for (int layer = 0; layer < 2 && bytes->peek(2) == gzipMark; ++layer) {
    bytes = std::make_unique<Gunzip>(std::move(bytes));
  }
  refuseForeign(*bytes);
  return bytes;
}

}  // namespace iSchur::IO::Details
