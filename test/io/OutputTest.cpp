#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <limits>

#include "Files.hpp"
#include "io/Write.hpp"

namespace iSchur::IO {
namespace {

namespace fs = std::filesystem;

class Output : public Files {
 protected:
  long filesInFolder() const { return std::distance(fs::directory_iterator(folder), {}); }
  static void save(const std::string& path, const std::string& content) {
    OutputFile out(path);
    out.write(content);
    out.commit();
  }
  const std::string large = std::string(1 << 20, 'x');
};

TEST_F(Output, EveryValueReadsBackTheSame) {
  using Limits = std::numeric_limits<double>;
  Values values{0.1, Limits::lowest(), -Limits::min(), Limits::denorm_min(), 0};
  while (values.size() < 40000) values.push_back(std::sin(static_cast<double>(values.size())) / 3);
  SparseRows a{2, 20000, 0, 2, {0, 20000, 40000}, {}, values};
  for (int k = 0; k < 40000; ++k) a.columns.push_back(k % 20000);

  for (const std::string& path : {folder + "/x.mtx", folder + "/x.mtx.gz"}) {
    OutputFile array(path);
    writeArray(array, {20000, 2, values});
    array.commit();
    EXPECT_TRUE(readVectors(path, 20000).values == values);

    OutputFile matrix(path);
    writeMatrix(matrix, a);
    matrix.commit();
    const SparseRows back = readMatrix(path);
    EXPECT_TRUE(back.offsets == a.offsets && back.columns == a.columns && back.values == values);
    EXPECT_EQ(back.blockSize, 2);
  }
  EXPECT_THAT(contentOf(folder + "/x.mtx.gz"), testing::StartsWith("\x1f\x8b"));
}

TEST_F(Output, NothingChangesWithoutACommit) {
  const std::string path = file("old");
  {
    OutputFile fresh(folder + "/fresh");
    OutputFile out(path);
    EXPECT_EQ(filesInFolder(), 1);
    fresh.write(large);
    out.write(large);
    EXPECT_EQ(contentOf(path), "old");
  }
  EXPECT_EQ(contentOf(path), "old");
  EXPECT_EQ(filesInFolder(), 1);
}

TEST_F(Output, AFailedWriteKeepsTheOldFileAndCannotBeCommitted) {
  const std::string path = file("old");
  OutputFile out(path);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  std::string error;
  {
    const ScopedLimit limit(RLIMIT_FSIZE, 1000);
    error = errorOf([&] { out.write(large); });
  }
  std::signal(SIGXFSZ, handler);
  EXPECT_THAT(error, HasSubstr(path + ": cannot write"));
  EXPECT_THAT(errorOf([&] { out.commit(); }), HasSubstr("cannot write"));
  EXPECT_EQ(contentOf(path), "old");
  EXPECT_EQ(filesInFolder(), 1);
}

TEST_F(Output, AnUnwritablePathIsReportedAtOnce) {
  fs::create_symlink("loop", folder + "/loop");
  for (const std::string& path : {folder, folder + "/none/x", folder + "/none/", file("") + "/x",
                                  folder + "/loop", folder + "/" + std::string(300, 'n')}) {
    EXPECT_THAT(errorOf([&] { OutputFile{path}; }), HasSubstr(path + ": cannot write"));
  }
  EXPECT_THAT(errorOf([] { OutputFile{""}; }), HasSubstr("empty"));
}

TEST_F(Output, KeepsLinksAndPermissions) {
  const std::string path = file("old");
  fs::permissions(path, fs::perms(0660));
  fs::create_symlink("input", folder + "/link");
  fs::create_symlink("later", folder + "/dangling");
  save(folder + "/link", "new");
  save(folder + "/dangling", "made");
  EXPECT_EQ(contentOf(path), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms(0660));
  EXPECT_EQ(contentOf(folder + "/later"), "made");
  EXPECT_EQ(filesInFolder(), 4);
}

TEST_F(Output, WritesIntoAPipeWithoutReplacingIt) {
  const std::string path = folder + "/pipe";
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  const int reader = open(path.c_str(), O_RDONLY | O_NONBLOCK);
  save(path, "abc");
  char got[8] = {};
  EXPECT_EQ(read(reader, got, sizeof got - 1), 3);
  close(reader);
  EXPECT_STREQ(got, "abc");
  EXPECT_TRUE(fs::is_fifo(path));
  EXPECT_FALSE(OutputFile(path).isStandardOutput());
  EXPECT_TRUE(OutputFile("/dev/stdout").isStandardOutput());
}

}  // namespace
}  // namespace iSchur::IO
