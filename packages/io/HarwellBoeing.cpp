// The format of Duff, Grimes and Lewis, and its successor Rutherford-Boeing: compressed columns in Fortran
// records, under a header of four lines, or five if right-hand sides follow the matrix.

#include <vector>

#include "io/Formats.hpp"
#include "io/FortranRecords.hpp"
#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

std::string_view headerLine(Lines& lines) {
  std::string_view line;
  if (!lines.next(line)) refuse("the file ends within its Harwell-Boeing header");
  return line;
}

/// The formats of the fourth line: pointers, indices, and then values and right-hand sides if there are any.
std::vector<FortranFormat> parseFormats(std::string_view line, std::size_t needed) {
  std::vector<FortranFormat> formats;
  int depth = 0;
  for (std::size_t i = 0, start = 0; i < line.size() && formats.size() < needed; ++i) {
    if (line[i] == '(' && depth++ == 0) start = i;
    if (line[i] == ')' && --depth == 0) formats.emplace_back(line.substr(start, i + 1 - start));
  }
  if (formats.size() < needed) refuse("expected ", needed, " Fortran formats, but found ", formats.size());
  return formats;
}

Header parseSizes(const std::string& type, Fields sizes) {
  if (type[0] == 'c') refuse("the file is complex; only real values are supported");
  if (type[0] == 'q') refuse("the file holds a pattern whose values are in another file");
  if (type[2] == 'e') refuse("the matrix is a list of elements; only assembled matrices are supported");
  Header header;
  header.rows = sizes.whole("number of rows");
  header.columns = sizes.whole("number of columns");
  header.entries = sizes.whole("number of entries");
  checkDimensions(header.rows, header.columns);
  if (type[1] == 's' || type[1] == 'h') header.symmetry = Symmetry::symmetric;
  if (type[1] == 'z') header.symmetry = Symmetry::skew;
  return header;
}

/// Without `valueFormat` all values are 1. Without `target` the matrix is checked and passed over.
void readCompressedColumns(Lines& lines, const Header& header, const std::vector<FortranFormat>& formats,
                           const FortranFormat* valueFormat, Target* target) {
  checkEntries(header, header.entries);
  // These two grow with what the file holds, not with what it promises.
  std::vector<long long> starts;
  std::vector<int> rows;
  FortranRecords pointers(lines, formats[0], header.columns + 1, "column pointer");
  for (long long column = 0, before = 0; column <= header.columns; ++column) {
    const long long start = pointers.whole() - 1;
    const bool rises = column == 0 ? start == 0 : start >= before;
    if (!rises || start > header.entries || (column == header.columns && start != header.entries)) {
      refuse("column pointer ", column + 1, " is ", start + 1, ", but the pointers must rise from 1 to ",
             header.entries + 1);
    }
    before = start;
    if (target != nullptr) starts.push_back(start);
  }
  FortranRecords indices(lines, formats[1], header.entries, "row index");
  for (long long k = 0; k < header.entries; ++k) {
    const int row = indices.index(header.rows);
    if (target != nullptr) rows.push_back(row);
  }

  FortranRecords values(lines, valueFormat != nullptr ? *valueFormat : formats[1], header.entries, "value");
  for (long long k = 0, column = 0; k < header.entries; ++k) {
    const double value = valueFormat != nullptr ? values.real() : 1;
    if (target == nullptr) continue;
    while (k == starts[column + 1]) ++column;
    target->add(rows[k], column, value);
  }
}

/// The fifth line. Right-hand sides are full (F), or stored as the matrix is (M).
Header parseRightHandSides(std::string_view line, long long rows) {
  Fields fields(line);
  const std::string type = lowerCase(fields.word());
  if (!startsWith(type, "f") && !startsWith(type, "m")) {
    refuse("the type of the right-hand sides is ", quote(type), ", but must start with F or M");
  }
  if (lowerCase(Fields(fields).word()) == "x") fields.word();  // "F X": a solution, but no guess
  Header header;
  header.rows = rows;
  header.columns = fields.whole("number of right-hand sides");
  checkDimensions(header.rows, header.columns);
  header.dense = type[0] == 'f';
  header.entries = header.dense ? rows * header.columns : fields.whole("number of right-hand side entries");
  return header;
}

void readFullVectors(Lines& lines, const Header& header, const FortranFormat& format, Target& target) {
  FortranRecords values(lines, format, header.entries, "right-hand side value");
  for (long long k = 0; k < header.entries; ++k) target.add(k % header.rows, k / header.rows, values.real());
}

}  // namespace

bool isHarwellBoeing(std::string_view head) {
  for (int line = 0; line < 2; ++line) {
    const std::size_t end = head.find('\n');
    if (end == std::string_view::npos) return false;
    head.remove_prefix(end + 1);
  }
  Fields third(head.substr(0, head.find('\n')));
  const std::string type = lowerCase(third.word());
  const std::string_view rows = third.word();
  return type.size() == 3 && type.find_first_of("rcpiq") == 0 && type.find_first_of("suhzr", 1) == 1 &&
         type.find_first_of("ae", 2) == 2 && !rows.empty() && Fields::isDigit(rows.back());
}

void readHarwellBoeing(Lines& lines, Target& target) {
  headerLine(lines);  // the title
  Fields lineCounts(headerLine(lines));
  for (int i = 0; i < 4; ++i) lineCounts.word();
  const long long vectorLines = lineCounts.empty() ? 0 : lineCounts.whole("number of right-hand side lines");
  const bool hasVectors = vectorLines > 0;
  const bool takeVectors = target.wantsVectors() && hasVectors;

  Fields sizes(headerLine(lines));
  const std::string type = lowerCase(sizes.word());
  const Header matrix = parseSizes(type, sizes);
  if (target.wantsVectors() && !hasVectors && matrix.rows == matrix.columns && matrix.rows > 1) {
    refuse("the file holds a matrix, but no right-hand side");
  }
  if (!takeVectors) target.begin(matrix);

  const bool pattern = type[0] == 'p';
  const auto formats = parseFormats(headerLine(lines), 2 + !pattern + takeVectors);
  const std::string_view fifth = hasVectors ? headerLine(lines) : "";
  const Header vectors = takeVectors ? parseRightHandSides(fifth, matrix.rows) : Header();
  if (takeVectors) target.begin(vectors);

  readCompressedColumns(lines, matrix, formats, pattern ? nullptr : &formats[2],
                        takeVectors ? nullptr : &target);
  if (takeVectors && vectors.dense) readFullVectors(lines, vectors, formats.back(), target);
  if (takeVectors && !vectors.dense) readCompressedColumns(lines, vectors, formats, &formats.back(), &target);
  // Guesses and solutions may follow. They are of no use here, but gzip's checksum lies behind them.
  long long surplus = 0, left = vectorLines;
  for (Fields rest; lines.nextData(rest);) {
    if (left-- > 0) continue;
    while (!rest.word().empty()) ++surplus;
    if (surplus > mostSurplus) refuse("over ", mostSurplus, " numbers follow those that the header promises");
  }
}

}  // namespace iSchur::IO::Details
