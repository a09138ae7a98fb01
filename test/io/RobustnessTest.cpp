#include <unistd.h>

#include "Files.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace iSchur::IO {
namespace {

class Robustness : public Files {
 protected:
  /// A small gzip file that goes on and on.
  std::string padded(const std::string& start, const std::string& padding, int mebibytes = 65) const {
    return gzipped(start) + repeated(gzipped(repeated(padding, (1 << 20) / padding.size())), mebibytes);
  }
};

rlim_t addressSpaceInUse() {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

TEST_F(Robustness, RefusesSizesThatPass32Bits) {
  expectRefusedSystems(
      {{general("4294967297 4294967297 1\n1 1 1\n"), "line 2: the size 4294967297 x 4294967297 is too large"},
       {general("2147483648 2147483648 1\n1 1 1\n"), "line 2: the size 2147483648"},
       {general("1 1 1\n4294967297 1 1\n"), "line 3: the row index 4294967297 is out of range"},
       {general("1 1 1\n18446744073709551617 1 1\n"),
        "line 3: the row index \"18446744073709551617\" is too large"},
       {general("1 1 999999999999999999\n1 1 1\n"), "line 2: the header promises"},
       {market("array real symmetric", "2147483647 2147483647\n1\n"), "line 2: the header promises"}});
}

TEST_F(Robustness, RefusesLyingHeadersUnderAMemoryLimit) {
  const std::string packed = gzipped(general("9 9 100000000\n1 1 1\n"));
  const ScopedLimit limit(RLIMIT_AS, addressSpaceInUse() + (300 << 20));
  expectRefusedSystems(
      {{packed,
        "line 2: the header promises 9 x 9 with 100000000 entries; reading that takes 2400 MB of memory"},
       {general("1 1 4294967297\n1 1 1\n"), "line 2: the header promises 1 x 1 with 4294967297"},
       {general("2000000000 2000000000 1\n1 1 1\n"), "line 2: the header promises"},
       {market("array real general", "65536 65536\n1\n"), "line 2: the header promises"},
       {general("20000000 20000000 1\n1 1 1\n"), "row 2 is empty"},
       {general("9 9 1000000\n1 1 1\n"), "line 3: the file ends after 1 of the 1000000"},
       {"title\n1 1 1 1\nRUA 9 9 2000000000 0\n(1I9) (1I9) (1E9.1)\n", "line 3: the header promises"}});
  expectRefusedVectors(100000,
                       {{general("100000 1000 0\n"), "line 2: the header promises 100000 x 1000"},
                        {general("100000 100001 0\n"), "line 2: the header promises 100001 vectors"}});
}

TEST_F(Robustness, NamesWhatItCannotRead) {
  const std::string packed = gzipped(general("1 1 1\n1 1 1\n" + std::string(20000, '\n')));
  std::string damaged = packed;
  damaged[damaged.size() - 6] ^= 1;  // in the checksum
  EXPECT_THAT(errorOf([&] { readMatrix(file(damaged)); }), HasSubstr("the gzip data are damaged"));
  EXPECT_THAT(errorOf([&] { readMatrix(file(packed.substr(0, packed.size() - 1))); }),
              HasSubstr("truncated"));
  EXPECT_THAT(errorOf([&] { readMatrix(folder + "/none"); }), HasSubstr("/none: cannot open"));
  EXPECT_THAT(errorOf([&] { readMatrix(folder); }), HasSubstr("cannot read"));
  expectRefusedSystems(
      {{"BZh91AY", "the file is compressed with bzip2"},
       {gzipped(std::string(257, 'x') + "ustar" + std::string(250, 0)), "the file is a tar archive"},
       {"PK\x03\x04" + std::string(26, 0) + "indices.npy",
        "the file is a .npz archive of NumPy or SciPy; convert it with"},
       {"PK\x03\x04" + std::string(26, 0) + "A.mtx", "the file is a zip archive"},
       {"MATLAB 5.0 MAT-file", "the file is a .mat file of MATLAB; convert it with"},
       {std::string(1000, 0), "the file is not text"}});
}

TEST_F(Robustness, RefusesEndlessPadding) {
  const std::string start = general("1 1 1\n"), entry = "1 1 7\n",
                    comment = "% " + std::string(1021, 'c') + "\n";
  for (const std::string& content :
       {padded("", comment), padded(start, std::string(63, ' ') + "\n"), padded(start + entry, comment),
        padded(general("1 1 9999\n"), "1 1 7 " + std::string(1 << 19, '%') + "\n", 130)}) {
    EXPECT_THAT(errorOf([&] { readMatrix(file(content)); }), HasSubstr("over 64 MiB of blanks and comments"));
  }
  EXPECT_THAT(errorOf([&] { readMatrix(file(padded(gzipped(start), std::string(1, 0)))); }),
              HasSubstr("over 64 MiB of the gzip data unpack to nothing"));
  EXPECT_EQ(readMatrix(file(padded(start + entry, comment, 63))).values, Values{7});
  const std::string annotated = "1 1 1 %" + std::string(504, 'c') + "\n";
  EXPECT_EQ(readMatrix(file(padded(general("1 1 143360\n"), annotated, 70))).values, Values{143360});
}

TEST_F(Robustness, RefusesFarMoreNumbersThanRows) {
  const std::string petscVector("\0\x12\x7B\x4E", 4), one = std::string("\0\0\0\1", 4) + std::string(8, 0);
  expectRefusedVectors(3,
                       {{padded("", repeated("1 ", 1024) + "\n"),
                         "line 16388: the vector has 16388 rows or more, but the matrix has 3"},
                        {padded("", repeated("1 ", 1025) + "\n"), "line 2: the file holds over 1024 vectors"},
                        {"0 1999999999\n0 1e0\n", "line 1: the vector has 2000000000 rows or more"},
                        {petscVector + "\x7F\xFF\xFF\xFF", "the vector has 2147483647 rows or more"},
                        {repeated(petscVector + one, 1025), "the file holds over 1024 vectors"},
                        {general("3 1 16777264\n"), "line 2: the file ends after 0"},
                        {general("3 1 16777265\n"),
                         "line 2: 16777265 entries are too many for the size 3 x 1: the limit is 16777264"}});
  expectRefusedSystems({{padded("0 0 0 0\n", "0 0 1\n", 100),
                         "line 16777234: 16777233 entries are too many for the size 1 x 1"},
                        {padded("title\n3 1 1 1\nRUA 1 1 1 0\n(2I2) (1I2) (1E4.1)\n 1 2\n 1\n 1.0\n",
                                repeated("1 ", 1024) + "\n"),
                         "line 16392: over 16777216 numbers follow"}});
}

TEST_F(Robustness, ReadsFromAPipe) {
  const std::string packed = gzipped(general("1 1 1\n1 1 7\n"));
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  ASSERT_EQ(write(ends[1], packed.data(), packed.size()), static_cast<ssize_t>(packed.size()));
  close(ends[1]);
  EXPECT_EQ(readSystemMatrix("/dev/fd/" + std::to_string(ends[0])).values, Values{7});
  close(ends[0]);
}

// The fuzzer's target aborts on an unsound result, and lets any exception but IO::Error pass.
TEST_F(Robustness, SurvivesTheFuzzersSeedsCutShortAndDamaged) {
  const auto feed = [](const std::string& bytes) {
    LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  };
  std::vector<std::string> seeds{contentOf(IO_TEST_DIR "/petsc/system.bin")};
  for (const auto& entry : std::filesystem::directory_iterator(IO_TEST_DIR "/fuzz/seeds")) {
    seeds.push_back(contentOf(entry.path()));
  }
  ASSERT_GT(seeds.size(), 1U);
  for (const std::string& seed : seeds) {
    EXPECT_NO_THROW(feed(seed));
    for (std::size_t at = 0; at < seed.size(); at += 1 + seed.size() / 100) {
      EXPECT_NO_THROW(feed(seed.substr(0, at)));
      EXPECT_NO_THROW(feed(std::string(seed).replace(at, 1, "9")));
    }
  }
}

}  // namespace
}  // namespace iSchur::IO
