#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "io/OutputFile.hpp"
#include "io/Read.hpp"

namespace iSchur::IO {

using testing::HasSubstr;
using Values = std::vector<double>;

inline std::string contentOf(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

/// Row after row.
inline Values dense(const SparseRows& matrix) {
  Values values(matrix.globalRows * matrix.globalColumns);
  for (std::size_t row = 0; row < matrix.numRows(); ++row) {
    for (std::size_t k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k) {
      values.at(row * matrix.globalColumns + matrix.columns[k]) = matrix.values[k];
    }
  }
  return values;
}

template <class Action>
std::string errorOf(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

/// What `ulimit` does, until the end of the scope.
class ScopedLimit {
 public:
  ScopedLimit(int resource, rlim_t limit) : resource_(resource) {
    getrlimit(resource_, &old_);
    const rlimit lowered{limit, old_.rlim_max};
    EXPECT_EQ(setrlimit(resource_, &lowered), 0);
  }
  ~ScopedLimit() { setrlimit(resource_, &old_); }

 private:
  int resource_;
  rlimit old_{};
};

/// Gives each test a folder of its own.
class Files : public testing::Test {
 protected:
  struct Refused {
    std::string content;
    std::string message;  ///< its start, after the file's name
  };

  void SetUp() override { ASSERT_NE(mkdtemp(folder.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  /// Always the same name, with no extension that could tell the format.
  std::string file(const std::string& content) const {
    std::string path = folder + "/input";
    std::filesystem::remove(path);
    std::ofstream(path, std::ios::binary) << content;
    return path;
  }

  std::string gzipped(const std::string& content) const {
    OutputFile packed(folder + "/packed.gz");
    packed.write(content);
    packed.commit();
    return contentOf(folder + "/packed.gz");
  }

  template <class Read>
  void expectRefusals(const Read& read, const std::vector<Refused>& cases) const {
    for (const auto& [content, message] : cases) {
      const std::string path = file(content);
      EXPECT_THAT(errorOf([&] { read(path); }), testing::StartsWith((path + ": ").append(message)));
    }
  }
  void expectRefusedSystems(const std::vector<Refused>& cases) const {
    expectRefusals([](const std::string& path) { readSystemMatrix(path); }, cases);
  }
  void expectRefusedVectors(std::size_t rows, const std::vector<Refused>& cases) const {
    expectRefusals([&](const std::string& path) { readVectors(path, rows); }, cases);
  }

  std::string folder = testing::TempDir() + "ischur-io-XXXXXX";
};

/// A Matrix Market file of a `kind` such as "coordinate real general".
inline std::string market(const std::string& kind, const std::string& body) {
  return "%%MatrixMarket matrix " + kind + "\n" + body;
}
inline std::string general(const std::string& body) { return market("coordinate real general", body); }

inline std::string repeated(const std::string& piece, std::size_t times) {
  std::string text;
  while (times-- > 0) text += piece;
  return text;
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  EXPECT_THAT(text, HasSubstr(from));
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

}  // namespace iSchur::IO
