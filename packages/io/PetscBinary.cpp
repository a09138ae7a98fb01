// What PETSc's binary viewer writes: objects one after the other, each led by its class id, all big-endian.
// The width of integers shows in the class id. That of scalars is not recorded; doubles are assumed, and a
// wrong guess shows where the next object should begin.

#include <unistd.h>

#include <cstring>
#include <limits>
#include <optional>
#include <vector>

#include "io/Formats.hpp"
#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

constexpr long long vectorClass = 1211214;
constexpr long long matrixClass = 1211216;
constexpr long long indexSetClass = 1211218;

bool isClass(std::uint64_t id) { return id >= 1211211 && id <= 1211230; }

std::uint64_t bigEndian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const unsigned char byte : bytes) value = value << 8 | byte;
  return value;
}

/// 4 or 8, or 0 if the bytes do not start with a class id.
std::size_t integerWidth(Stream& bytes) {
  for (const std::size_t width : {4, 8}) {
    if (bytes.peek(width).size() == width && isClass(bigEndian(bytes.peek(width)))) return width;
  }
  return 0;
}

class Words {
 public:
  explicit Words(Stream& bytes) : bytes_(bytes), width_(integerWidth(bytes)) {}

  long long integer() {
    const std::uint64_t bits = next(width_);
    return width_ == 4 ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits);
  }

  long long count(const char* what) {
    const long long value = integer();
    if (value < 0) refuse("the ", what, ", ", value, ", is negative");
    return value;
  }

  double real() {
    const std::uint64_t bits = next(sizeof(double));
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }

  /// The class of the next object, if there is one.
  std::optional<long long> nextClass() {
    if (rest_.empty()) refill();
    if (rest_.empty()) return std::nullopt;
    const long long id = integer();
    if (!isClass(id)) {
      refuse("more data follow the values than the header promises; if this is from a complex or ",
             "quadruple-precision PETSc, only real doubles are supported");
    }
    return id;
  }

 private:
  std::uint64_t next(std::size_t width) {
    if (rest_.size() < width) refill();
    if (rest_.size() < width) {
      refuse("the file ends before the data that its header promises: it is truncated, or from a ",
             "single-precision PETSc, which is not supported");
    }
    const std::uint64_t bits = bigEndian(rest_.substr(0, width));
    rest_.remove_prefix(width);
    return bits;
  }

  void refill() {
    const std::size_t kept = rest_.size();
    if (kept > 0) std::memmove(buffer_.data(), rest_.data(), kept);
    rest_ = {buffer_.data(), kept + bytes_.read(buffer_.data() + kept, buffer_.size() - kept)};
  }

  Stream& bytes_;
  std::size_t width_;
  std::vector<char> buffer_ = std::vector<char>(1 << 16);
  std::string_view rest_;
};

/// From "-matload_block_size 3" in FILE.info; else 0.
int notedBlockSize(std::string path) {
  if (path.size() > 3 && path.compare(path.size() - 3, 3, ".gz") == 0) path.resize(path.size() - 3);
  path += ".info";
  if (access(path.c_str(), R_OK) != 0) return 0;
  const std::string text = readText(path);
  constexpr std::string_view key = "matload_block_size";
  const std::size_t found = text.find(key);
  if (found == std::string::npos) return 0;
  std::string_view rest = std::string_view(text).substr(found + key.size());
  const long long size =
      Fields(rest.substr(0, rest.find_first_of(",\n"))).whole("block size in the .info file");
  // PETSc notes 1 for every matrix that was not told otherwise, so 1 says nothing.
  return size > 1 && size <= std::numeric_limits<int>::max() ? static_cast<int>(size) : 0;
}

Header readMatrixHeader(Words& words) {
  Header header;
  header.rows = words.count("number of rows");
  header.columns = words.count("number of columns");
  checkDimensions(header.rows, header.columns);
  header.entries = words.integer();
  header.dense = header.entries == -1;
  if (header.dense) header.entries = header.rows * header.columns;
  if (header.entries < 0) refuse("the number of entries, ", header.entries, ", is negative");
  return header;
}

/// Without `target` the matrix is checked and passed over.
void readMatrixBody(Words& words, const Header& header, Target* target) {
  const auto passValues = [&] {
    for (long long k = 0; k < header.entries; ++k) words.real();
  };
  checkEntries(header, header.entries);
  if (header.dense) {
    if (target == nullptr) return passValues();
    for (long long k = 0; k < header.entries; ++k)
      target->add(k / header.columns, k % header.columns, words.real());
    return;
  }
  // These two grow with what the file holds, not with what it promises.
  std::vector<long long> ends;
  std::vector<int> columns;
  long long total = 0;
  for (long long row = 0; row < header.rows; ++row) {
    const long long length = words.count("length of a row");
    if (length > header.entries - total)
      refuse("the rows hold more than the header's ", header.entries, " entries");
    total += length;
    if (target != nullptr) ends.push_back(total);
  }
  if (total != header.entries)
    refuse("the rows hold ", total, " entries, but the header says ", header.entries);
  for (long long k = 0; k < total; ++k) {
    const long long column = words.integer();
    if (column < 0 || column >= header.columns) {
      refuse("the column index ", column, " is out of range: the header allows 0 to ", header.columns - 1);
    }
    if (target != nullptr) columns.push_back(static_cast<int>(column));
  }
  if (target == nullptr) return passValues();
  for (long long row = 0, k = 0; row < header.rows; ++row) {
    for (; k < ends[row]; ++k) target->add(row, columns[k], words.real());
  }
}

/// Picks from the objects of a file what the target wants, and checks the rest in passing.
class Objects {
 public:
  Objects(Stream& bytes, const std::string& path, Target& target)
      : words_(bytes), path_(path), target_(target) {}

  void read() {
    while (const auto id = words_.nextClass()) {
      if (*id == matrixClass) {
        readMatrix();
      } else if (*id == vectorClass) {
        readVector();
      } else if (*id == indexSetClass) {
        for (long long left = words_.count("length of an index set"); left > 0; --left) words_.integer();
      } else {
        refuse("the file holds a PETSc object of class ", *id, ", which is not a Mat, a Vec or an IS");
      }
    }
    if (!target_.wantsVectors() && matrices_ == 0) refuse("the file holds no matrix, only PETSc vectors");
    if (target_.wantsVectors() && !delivered_) deliverVectors();
  }

 private:
  void readMatrix() {
    Header header = readMatrixHeader(words_);
    // A square matrix is the system's; any other can be a set of right-hand sides.
    const bool suits = !target_.wantsVectors() || (header.rows != header.columns && vectors_.columns == 0);
    if (suits && !delivered_) {
      header.blockSize = notedBlockSize(path_);
      target_.begin(header);
      readMatrixBody(words_, header, &target_);
      delivered_ = true;
    } else {
      readMatrixBody(words_, header, nullptr);
    }
    ++matrices_;
  }

  void readVector() {
    const long long length = words_.count("length of a vector");
    // By PETSc's custom, a matrix is followed by its right-hand side, and then by a guess or a solution.
    const bool keep = target_.wantsVectors() && !delivered_ && (matrices_ == 0 || vectors_.columns == 0);
    if (keep && vectors_.columns > 0 && length != vectors_.rows) {
      refuse("vector ", vectors_.columns + 1, " has ", length, " rows, but those before it have ",
             vectors_.rows);
    }
    if (keep) target_.foresee(length, vectors_.columns + 1);
    for (long long k = 0; k < length; ++k) {
      const double value = words_.real();
      if (keep) values_.push_back(value);
    }
    if (keep) vectors_.rows = length;
    vectors_.columns += keep;
  }

  void deliverVectors() {
    if (vectors_.columns == 0) refuse("the file holds a matrix, but no right-hand side");
    vectors_.dense = true;
    vectors_.entries = static_cast<long long>(values_.size());
    target_.begin(vectors_);
    for (long long k = 0; k < vectors_.entries; ++k)
      target_.add(k % vectors_.rows, k / vectors_.rows, values_[k]);
  }

  Words words_;
  const std::string& path_;
  Target& target_;
  bool delivered_ = false;
  long long matrices_ = 0;
  Header vectors_;
  std::vector<double> values_;
};

}  // namespace

bool isPetscBinary(Stream& bytes) { return integerWidth(bytes) != 0; }

void readPetscBinary(Stream& bytes, const std::string& path, Target& target) {
  Objects(bytes, path, target).read();
}

}  // namespace iSchur::IO::Details
