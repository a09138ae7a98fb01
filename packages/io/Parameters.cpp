// Teuchos's own parsers read "0,01" as 0, recurse without a bound, and take ASCII alone. So Expat and LibYAML
// parse, and this file knows what a parameter list is in each.

#include "io/Parameters.hpp"

#include <expat.h>
#include <unicode/unistr.h>
#include <yaml.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <exception>
#include <memory>
#include <new>

#include "io/Error.hpp"
#include "io/Fields.hpp"
#include "io/Refusal.hpp"
#include "io/Stream.hpp"

namespace iSchur::IO {
namespace {

using namespace Details;

std::optional<bool> truthOf(const std::string& word) {
  const std::string lower = lowerCase(word);
  if (lower == "true" || lower == "yes") return true;
  if (lower == "false" || lower == "no") return false;
  return std::nullopt;
}

/// Where a parser stands among the lists, and the limits that hold for either format.
class Walk {
 public:
  explicit Walk(const TakeSetting& take) : take_(take) {}

  static void checkDepth(std::size_t depth) {
    constexpr std::size_t deepest = 100;
    if (depth > deepest) refuse("the lists are nested over ", deepest, " deep, which is the limit");
  }

  void open(const std::string& name) {
    count(name);
    lists_.push_back(name);
    isEmpty_ = true;
  }

  void close() {
    const Setting list{std::move(lists_.back())};
    lists_.pop_back();
    if (isEmpty_) take_(lists_, list);
    isEmpty_ = false;
  }

  void add(const Setting& setting) {
    count(setting.key);
    take_(lists_, setting);
    isEmpty_ = false;
  }

  long long line = 1;

 private:
  void count(const std::string& key) {
    constexpr std::size_t mostKeys = 10000, longestKey = 1000;
    if (++keys_ > mostKeys) refuse("the file has over ", mostKeys, " keys, which is the limit");
    if (key.size() > longestKey) refuse("the key ", quote(key), " is longer than ", longestKey, " bytes");
  }

  const TakeSetting& take_;
  std::vector<std::string> lists_;
  std::size_t keys_ = 0;
  bool isEmpty_ = false;  ///< of the innermost list
};

class Xml {
 public:
  explicit Xml(Walk& walk) : walk_(walk) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), handler<&Xml::start>, handler<&Xml::end>);
    XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto...) { handler<&Xml::refuseEntity>(self); });
  }

  void read(std::string_view text) {
    const std::string_view blanks = text.substr(0, text.find('<'));  // Teuchos allows them before <?xml
    linesBefore_ = std::count(blanks.begin(), blanks.end(), '\n');
    text.remove_prefix(blanks.size());
    if (XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), XML_TRUE) == XML_STATUS_OK)
      return;
    if (thrown_) std::rethrow_exception(thrown_);
    noteLine();
    refuse("not valid XML: ", XML_ErrorString(XML_GetErrorCode(parser_.get())));
  }

 private:
  /// No exception may pass through Expat.
  template <auto member, class... Arguments>
  static void handler(void* data, Arguments... arguments) {
    Xml& self = *static_cast<Xml*>(data);
    if (self.thrown_) return;
    try {
      self.noteLine();
      (self.*member)(arguments...);
    } catch (...) {
      self.thrown_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  static std::optional<std::string> attribute(const char** attributes, std::string_view name) {
    for (; *attributes != nullptr; attributes += 2)
      if (name == attributes[0]) return attributes[1];
    return std::nullopt;
  }

  void start(const char* element, const char** attributes) {
    const std::string_view tag = element;
    const auto required = [&](std::string_view name) {
      const auto found = attribute(attributes, name);
      if (!found) refuse("the <", tag, "> has no ", name);
      return *found;
    };
    Walk::checkDepth(++depth_);
    if (depth_ > openLists_ + 1) return;  // within a validator, say
    if (tag == "ParameterList") {
      if (openLists_++ > 0) walk_.open(required("name"));
    } else if (depth_ == 1) {
      refuse("expected <ParameterList>, but found ", quote(tag));
    } else if (tag == "Parameter") {
      const std::string value = required("value");
      Setting setting{required("name"), value};
      if (attribute(attributes, "type") == "bool") setting.truth = xmlTruthOf(value);
      setting.isDefault = xmlTruthOf(attribute(attributes, "isDefault").value_or("")).value_or(false);
      walk_.add(setting);
    } else if (tag != "Validators" && tag != "Dependencies") {
      refuse("expected <Parameter> or <ParameterList>, but found ", quote(tag));
    }
  }

  void end(const char* /*element*/) {
    if (depth_-- == openLists_ && --openLists_ > 0) walk_.close();
  }

  static std::optional<bool> xmlTruthOf(const std::string& word) {
    return word == "0" || word == "1" ? word == "1" : truthOf(word);
  }

  void refuseEntity() { refuse("a parameter list cannot declare entities"); }
#if XML_MAJOR_VERSION == 2 && XML_MINOR_VERSION < 9
  void noteLine() { walk_.line = linesBefore_ + XML_GetCurrentLineNumber(parser_.get()); }
#else
  void noteLine() { walk_.line = linesBefore_ + XML_GetCurrentLineNumber64(parser_.get()); }
#endif

  Walk& walk_;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate("UTF-8"),
                                                                       XML_ParserFree};
  std::exception_ptr thrown_;
  long long linesBefore_ = 0;
  std::size_t depth_ = 0;
  std::size_t openLists_ = 0;
};

class Yaml {
 public:
  explicit Yaml(Walk& walk) : walk_(walk) {
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
  }
  Yaml(const Yaml&) = delete;
  Yaml& operator=(const Yaml&) = delete;
  ~Yaml() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  void read(std::string_view text) {
    text_ = text;
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()), text.size());
    while (next() != YAML_STREAM_END_EVENT) {
      if (event_.type != YAML_DOCUMENT_START_EVENT) continue;
      if (next() == YAML_MAPPING_START_EVENT) {
        readKeys(1);
      } else if (!isNull()) {
        refuse("not a parameter list: expected XML, or YAML with lines such as  coarse: none");
      }
    }
  }

 private:
  yaml_event_type_t next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) refuseSyntax();
    walk_.line = event_.start_mark.line + 1;
    return event_.type;
  }

  [[noreturn]] void refuseSyntax() {
    if (parser_.error == YAML_MEMORY_ERROR) throw std::bad_alloc();
    const std::string_view before = text_.substr(0, parser_.problem_offset);
    walk_.line = parser_.error == YAML_READER_ERROR ? std::count(before.begin(), before.end(), '\n') + 1
                                                    : static_cast<long long>(parser_.problem_mark.line) + 1;
    refuse("not valid YAML: ", parser_.problem,
           startsWith(parser_.problem, "mapping values")
               ? ". A key with a colon needs quotes, as in  \"ischur: block size\": 3"
               : "");
  }

  std::string scalar() const {
    return {reinterpret_cast<const char*>(event_.data.scalar.value), event_.data.scalar.length};
  }
  bool isPlain() const {
    return event_.type == YAML_SCALAR_EVENT && event_.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
  }
  bool isNull() const { return isPlain() && event_.data.scalar.length == 0; }

  void readKeys(std::size_t depth) {
    Walk::checkDepth(depth);
    while (next() != YAML_MAPPING_END_EVENT) {
      if (event_.type != YAML_SCALAR_EVENT) refuse("a key must be text");
      Setting setting{scalar()};
      if (next() == YAML_MAPPING_START_EVENT) {
        readList(setting.key, depth + 1);
        continue;
      }
      if (isPlain()) setting.truth = truthOf(scalar());
      if (!isNull()) setting.value = readValue(setting.key, depth + 1);
      walk_.add(setting);
    }
  }

  void readList(const std::string& name, std::size_t depth) {
    walk_.open(name);
    readKeys(depth);
    walk_.close();
  }

  std::string readValue(const std::string& key, std::size_t depth) {
    if (event_.type == YAML_SCALAR_EVENT) return scalar();
    if (event_.type == YAML_ALIAS_EVENT) refuse("an alias is not supported; write the value out");
    if (event_.type == YAML_MAPPING_START_EVENT) {
      readList(key, depth);
      return "...";
    }
    Walk::checkDepth(depth);
    std::string items = "{";
    for (const char* comma = ""; next() != YAML_SEQUENCE_END_EVENT; comma = ", ")
      items.append(comma).append(readValue(key, depth + 1));
    return items + "}";
  }

  Walk& walk_;
  std::string_view text_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
};

double numberIn(std::string_view text, const std::string& what) {
  Fields fields(text);
  const double number = fields.real(what.c_str());
  fields.finish(what.c_str());
  return number;
}

}  // namespace

double Setting::number() const { return numberIn(value.value_or(""), quote(key) + " value"); }

std::vector<int> Setting::wholeNumbers() const {
  const std::string text = value.value_or(""), what = quote(key) + " entry";
  const std::size_t open = text.find_first_not_of(' '), close = text.find_last_not_of(' ');
  if (open == close || text[open] != '{' || text[close] != '}')
    refuse(quote(key), " must be an array of ints");
  std::vector<int> numbers;
  for (std::size_t at = open + 1, end = 0; at < close; at = end + 1) {
    end = std::min(text.find(',', at), close);
    const std::string_view item = std::string_view(text).substr(at, end - at);
    const double number = numberIn(item, what);
    if (number != std::floor(number) || std::abs(number) > INT_MAX)
      refuse("the ", what, " ", quote(item), " is not an int");
    numbers.push_back(static_cast<int>(number));
  }
  return numbers;
}

void forEachSetting(const std::string& text, const TakeSetting& take) {
  std::string valid;  // a comment may be in Latin-1, say, and both parsers insist on UTF-8
  icu::UnicodeString::fromUTF8(text).toUTF8String(valid);
  std::replace(valid.begin(), valid.end(), '\t', ' ');  // Teuchos lets YAML be indented by tabs
  Walk walk(take);
  try {
    const std::size_t first = valid.find_first_not_of(" \n");
    if (first == std::string::npos) return;
    valid[first] == '<' ? Xml(walk).read(valid) : Yaml(walk).read(valid);
  } catch (const std::runtime_error& error) {
    throw Error("line " + std::to_string(walk.line) + ": " + error.what());
  }
}

}  // namespace iSchur::IO
