#include "Files.hpp"
#include "io/Parameters.hpp"

namespace iSchur::IO {
namespace {

/// Each setting as "list/key=value;", with a "!" after a truth value and a "?" after a default.
std::string flat(const std::string& text) {
  std::string found;
  forEachSetting(text, [&](const std::vector<std::string>& lists, const Setting& setting) {
    for (const std::string& list : lists) found += list + "/";
    found += setting.key + "=" + setting.value.value_or("none");
    found += std::string(setting.truth ? "!" : "") + (setting.isDefault ? "?;" : ";");
  });
  return found;
}

TEST(Parameters, ReadsXml) {
  EXPECT_EQ(flat("\n<?xml version='1.0' encoding='ISO-8859-1'?><!-- Gr\xF6\xDF --><ParameterList name='all'>"
                 "<ParameterList name='a'><Parameter name='b &amp; c' type='int' value='1e1'/>"
                 "<ParameterList name='empty'/></ParameterList>"
                 "<Validators><Validator><Parameter/><ParameterList/></Validator></Validators>"
                 "<Parameter name='d' type='bool' value='0' isDefault='true'/></ParameterList>"),
            "a/b & c=1e1;a/empty=none;d=0!?;");
}

TEST(Parameters, ReadsYaml) {
  EXPECT_EQ(
      flat("%YAML 1.1\n---\n# \xF6 \xE7\xB2\x97\na:\n  \"b: c\": 1#2 # 3\n  d: {e: Yes, f: 'yes'}\n  g:\n"
           "h: [0, [1]]\ni:\n  - 2\n  - 3\n...\n"),
      "a/b: c=1#2;a/d/e=Yes!;a/d/f=yes;a/g=none;h={0, {1}};i={2, 3};");
  EXPECT_EQ(flat("a:\n\tb:\t1\n"), "a/b=1;");
  for (const char* empty : {"", "\t\n", "# none\n", "---\n...\n", "<ParameterList/>"})
    EXPECT_EQ(flat(empty), "");
}

TEST(Parameters, ReadsNumbersWholeOrNotAtAll) {
  EXPECT_EQ((Setting{"k", "1.0D-2"}.number()), 0.01);
  EXPECT_EQ((Setting{"k", " 1e1 "}.number()), 10);
  for (const char* text : {"0,01", "1 000", "1.#INF", "5%", "0x10", "1_000", "3abc", "", "true"})
    EXPECT_THROW((Setting{"k", text}.number()), std::runtime_error) << text;
  EXPECT_EQ((Setting{"k", "{0, 1e1,-2 }"}.wholeNumbers()), (std::vector<int>{0, 10, -2}));
  for (const char* text : {"{1.5}", "{1 2}", "{1,,2}", "{1x}", "{nan}", "{4294967297}", "{1", "{", ""})
    EXPECT_THROW((Setting{"k", text}.wholeNumbers()), std::runtime_error) << text;
}

TEST(Parameters, RefusesWithLineAndCause) {
  const std::string list = "<ParameterList name='a'>\n";
  std::string stairs;
  for (int depth = 0; depth < 101; ++depth) stairs += std::string(depth, ' ') + "a:\n";
  const std::pair<std::string, std::string> cases[] = {
      {repeated(list, 20000), "line 101: the lists are nested over 100 deep"},
      {list + repeated("<Validators>", 20000), "line 2: the lists are nested over 100 deep"},
      {stairs, "line 101: the lists are nested over 100 deep"},
      {repeated("{a: ", 5000), "line 1: the lists are nested over 100 deep"},
      {"a: " + repeated("[", 5000), "line 1: the lists are nested over 100 deep"},
      {repeated("a: 1\n", 100000), "line 10001: the file has over 10000 keys"},
      {list + repeated("<Parameter name='a' value='1'/>\n", 100000),
       "line 10002: the file has over 10000 keys"},
      {repeated("k", 1001) + ": 1", "line 1: the key \"kkk"},
      {"\n" + list + "<Parameter name='a'/>", "line 3: the <Parameter> has no value"},
      {list + "<Paramter/>", "line 2: expected <Parameter> or <ParameterList>"},
      {list + "</Parameter>", "line 2: not valid XML: mismatched tag"},
      {"<html/>", "line 1: expected <ParameterList>"},
      {"<!DOCTYPE a [<!ENTITY b 'c'>]><ParameterList/>", "line 1: a parameter list cannot declare entities"},
      {"a: &b 1\nc: *b\n", "line 2: an alias is not supported"},
      {"a: 1\nb: c: 2\n", "line 2: not valid YAML: mapping values"},
      {"a: 1\nb: \x01\n", "line 2: not valid YAML: control characters"},
      {"coarse = none\n", "line 1: not a parameter list"}};
  for (const auto& refused : cases)
    EXPECT_THAT(errorOf([&] { flat(refused.first); }), testing::StartsWith(refused.second));
}

}  // namespace
}  // namespace iSchur::IO
