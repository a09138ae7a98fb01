#include "io/OutputFile.hpp"

#include <zlib.h>

#include <new>

#include "io/Destination.hpp"

namespace iSchur::IO {

/// Gathers small writes, and compresses them if the name asks for it.
class OutputFile::Sink {
 public:
  explicit Sink(const std::string& path)
      : destination_(path), gzip_(std::filesystem::path(path).extension() == ".gz") {
    constexpr int gzipHeader = 16;
    constexpr int memoryLevel = 8;
    if (gzip_ && deflateInit2(&state_, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + gzipHeader, memoryLevel,
                              Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  Sink(const Sink&) = delete;
  Sink& operator=(const Sink&) = delete;
  ~Sink() {
    if (gzip_) deflateEnd(&state_);
  }

  void write(std::string_view bytes) {
    while (pending_.size() + bytes.size() >= pieceSize) {
      const std::size_t room = pieceSize - pending_.size();
      pending_ += bytes.substr(0, room);
      bytes.remove_prefix(room);
      flush(Z_NO_FLUSH);
    }
    pending_ += bytes;
  }

  void commit() {
    flush(Z_FINISH);
    destination_.commit();
  }

  bool isStandardOutput() const { return destination_.isStandardOutput(); }

 private:
  static constexpr std::size_t pieceSize = 1 << 18;

  void flush(int mode) {
    if (gzip_) {
      std::string packed(pieceSize, 0);
      state_.next_in = reinterpret_cast<Bytef*>(pending_.data());
      state_.avail_in = pending_.size();
      do {
        state_.next_out = reinterpret_cast<Bytef*>(packed.data());
        state_.avail_out = pieceSize;
        deflate(&state_, mode);
        destination_.write({packed.data(), pieceSize - state_.avail_out});
      } while (state_.avail_out == 0);
    } else {
      destination_.write(pending_);
    }
    pending_.clear();
  }

  Details::Destination destination_;
  bool gzip_;
  z_stream state_{};
  std::string pending_;
};

OutputFile::OutputFile(const std::string& path) : sink_(std::make_unique<Sink>(path)) {}
OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

void OutputFile::write(std::string_view bytes) { sink_->write(bytes); }
void OutputFile::commit() { sink_->commit(); }
bool OutputFile::isStandardOutput() const { return sink_->isStandardOutput(); }

}  // namespace iSchur::IO
