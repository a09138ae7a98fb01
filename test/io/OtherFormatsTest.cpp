#include "Files.hpp"

namespace iSchur::IO {
namespace {

using Petsc = Files;
using HarwellBoeing = Files;
using Partition = Files;

// The files of petsc/ were written by PETSc itself; petsc/write.c has their values.
std::string petscPath(const std::string& name) { return IO_TEST_DIR "/petsc/" + name; }
std::string seed(const std::string& name) { return contentOf(IO_TEST_DIR "/fuzz/seeds/" + name); }

Values petscMatrix() {
  Values a;
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 6; ++j) a.push_back(j >= i - 1 && j <= i + 2 ? 10 * i + j + 0.5 : 0);
  }
  return a;
}

std::string withWord(std::string bytes, int index, std::uint32_t word) {
  for (int i = 0; i < 4; ++i) bytes[4 * index + i] = static_cast<char>(word >> (24 - 8 * i));
  return bytes;
}

TEST_F(Petsc, ReadsMatrices) {
  for (const char* name : {"system.bin", "system64.bin", "blocks.bin"}) {
    EXPECT_EQ(dense(readSystemMatrix(petscPath(name))), petscMatrix()) << name;
    EXPECT_EQ(dense(readSystemMatrix(file(gzipped(contentOf(petscPath(name)))))), petscMatrix()) << name;
  }
  EXPECT_EQ(readMatrix(petscPath("blocks.bin")).blockSize, 2);
  EXPECT_EQ(readMatrix(petscPath("system.bin")).blockSize, 0);
  const std::string vectorsFirst = contentOf(petscPath("vectors.bin")) + contentOf(petscPath("blocks.bin"));
  EXPECT_EQ(dense(readMatrix(file(vectorsFirst))), petscMatrix());
}

TEST_F(Petsc, ReadsVectors) {
  Values both;
  for (int k = 0; k < 12; ++k) both.push_back((k < 6 ? k : 94 + k) + 0.25);
  for (const char* name : {"vectors.bin", "vectors64.bin"})
    EXPECT_EQ(readVectors(petscPath(name), 6).values, both);
  for (const char* name : {"system.bin", "system64.bin"}) {
    EXPECT_EQ(readVectors(petscPath(name), 6).values, Values(both.begin(), both.begin() + 6));
  }
  for (const char* name : {"dense.bin", "dense-native.bin"}) {
    EXPECT_EQ(readVectors(petscPath(name), 6).values,
              (Values{0.5, 10.5, 0, 0, 0, 0, 1.5, 11.5, 21.5, 0, 0, 0}));
  }
}

TEST_F(Petsc, RefusesWithTheCause) {
  const std::string system = contentOf(petscPath("system.bin"));
  expectRefusedSystems(
      {{contentOf(petscPath("complex.bin")),
        "more data follow the values than the header promises; if this is from a complex"},
       {contentOf(petscPath("vectors.bin")), "the file holds no matrix"},
       {system.substr(0, 200), "the file ends before the data"},
       {withWord(system, 0, 1211219), "the file holds a PETSc object of class 1211219"},
       {withWord(system, 1, -6), "the number of rows, -6, is negative"},
       {withWord(system, 3, 21), "the rows hold 20 entries, but the header says 21"},
       {withWord(system, 4, 0x7FFFFFFF), "the rows hold more than the header's 20"},
       {withWord(system, 10, 6), "the column index 6 is out of range"},
       {withWord(contentOf(petscPath("system64.bin")), 2, 1), "the size 4294967302 x 6 is too large"}});
  expectRefusedVectors(
      5, {{system, "the vector has 6 rows, but the matrix has 5"},
          {contentOf(petscPath("blocks.bin")), "the file holds a matrix, but no right-hand side"}});
}

TEST_F(HarwellBoeing, ReadsMatrices) {
  const Values unsymmetric{1, 0, -2, 0, 3, 0, -4, 0, 5e-100};
  EXPECT_EQ(dense(readSystemMatrix(file(seed("unsymmetric.rua")))), unsymmetric);
  EXPECT_EQ(dense(readSystemMatrix(file(gzipped(replaced(seed("unsymmetric.rua"), "\n", "\r\n"))))),
            unsymmetric);
  EXPECT_EQ(dense(readSystemMatrix(file(seed("symmetric.rb")))), (Values{4, -1, -1, 3}));
  EXPECT_EQ(dense(readSystemMatrix(file(seed("sparse-rhs.rza")))), (Values{0, -1, 0, 1, 0, -2.5, 0, 2.5, 0}));
  const std::string touching = replaced(seed("symmetric.rb"), "4.0 -1.0", "4.0E+00-1.0E-100");
  EXPECT_EQ(dense(readSystemMatrix(file(touching))), (Values{4, -1e-100, -1e-100, 3}));
  const std::string pattern = replaced(replaced(seed("symmetric.rb"), "rsa", "psa"), "4.0 -1.0 3.0e0\n", "");
  EXPECT_EQ(dense(readSystemMatrix(file(replaced(pattern, "(3E25.16)", "")))), (Values{1, 1, 1, 1}));
}

TEST_F(HarwellBoeing, ReadsRightHandSides) {
  EXPECT_EQ(readVectors(file(seed("unsymmetric.rua")), 3).values, (Values{1, 2, 3, -100, -200, -300}));
  EXPECT_EQ(readVectors(file(seed("sparse-rhs.rza")), 3).values, (Values{7, 0, 9}));
  expectRefusedVectors(2, {{seed("symmetric.rb"), "line 3: the file holds a matrix, but no right-hand side"},
                           {seed("unsymmetric.rua"), "line 5: the vector has 3 rows"}});
}

TEST_F(HarwellBoeing, RefusesWithLineAndCause) {
  const std::string good = seed("symmetric.rb");
  expectRefusedSystems(
      {{replaced(good, "rsa", "csa"), "line 3: the file is complex"},
       {replaced(good, "rsa", "rse"), "line 3: the matrix is a list of elements"},
       {replaced(good, "(3E25.16)", "(3A25)"), "line 4: the Fortran format \"(3A25)\" is not supported"},
       {replaced(good, "(3E25.16)", ""), "line 4: expected 3 Fortran formats, but found 2"},
       {replaced(good, "1 3 4", "0 2 3"), "line 5: column pointer 1 is 0"},
       {replaced(good, "1 3 4", "1 3 2"), "line 5: column pointer 3 is 2"},
       {replaced(good, "1 2 2", "1 2 3"), "line 6: the row index 3 is out of range"},
       {replaced(good, "1 2 2", "1 2"), "line 6: the line does not hold 3 fields of width 8"},
       {replaced(good, "4.0", "4"), "line 7: the value \"4\" is ambiguous"},
       {replaced(good, "4.0", "4,0"), "line 7: the value \"4,0\" is not a number"},
       {replaced(good, "4.0 -1.0 3.0e0\n", ""), "line 6: the file ends before value 1 of 3"}});
}

TEST_F(Partition, ReadsWhatMetisWritesAndPeopleType) {
  for (const char* content :
       {"0\n2\n1\n", "\xEF\xBB\xBF# parts\r\n 0\r\n\r\n2 % here\r\n1", "0 2 1\n", "0.0\n2.000e+00\n1.0\n"}) {
    EXPECT_EQ(readPartition(file(content), 3), (std::vector<int>{0, 2, 1})) << content;
  }
  expectRefusals([](const std::string& path) { readPartition(path, 3); },
                 {{"0\n1\n", "line 2: the file ends after 2 subdomain numbers, but the matrix has 3 cells"},
                  {"0\n0\n1\n1\n2\n2\n", "line 4: more subdomain numbers than the 3 cells"},
                  {"0\n-1\n1\n", "line 2: the subdomain \"-1\" is negative"},
                  {"0\n0.5\n1\n", "line 2: the subdomain \"0.5\" is not a whole number"},
                  {"0\n4294967297\n1\n", "line 2: the subdomain 4294967297 is too large"}});
}

}  // namespace
}  // namespace iSchur::IO
