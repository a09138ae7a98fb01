// The text files that hypre writes, one for each rank, with consecutive rows:
//   HYPRE_IJMatrixPrint, hypre_ParCSRMatrixPrintIJ   NAME.00000  first and last row and column; then "i j
//   value" HYPRE_IJVectorPrint, hypre_ParVectorPrintIJ      NAME.00000  first and last row; then "i value"
//   hypre_ParVectorPrintIJ of older versions         NAME.00000  global size; first row and end; then "i
//   value" HYPRE_ParVectorPrint                             NAME.0      local size; then the values

#include <algorithm>
#include <cmath>

#include "io/Formats.hpp"
#include "io/RankFiles.hpp"
#include "io/Refusal.hpp"

namespace iSchur::IO::Details {
namespace {

constexpr std::size_t rankDigits = 5;

/// The set to which `path` belongs. Plain vectors have a second set beside them, NAME.INFO.0 and so on.
std::optional<RankFiles> setOf(const std::string& path) {
  auto set = RankFiles::of(path, '.', "");
  if (!set || findFile(set->stem + "INFO.0")) return set;
  const std::string written = set->name(set->givenRank);
  if (written.size() - set->stem.size() < rankDigits) return std::nullopt;
  set->digits = rankDigits;
  return set;
}

using Words = std::vector<std::string_view>;

/// Takes the next line with data from `text`.
Words takeWords(std::string_view& text) {
  Words words;
  while (words.empty() && !text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    for (Fields fields(line); !fields.empty();) words.push_back(fields.word());
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return words;
}

/// The rows or columns of one rank. An empty one that starts at 0 has the last index -1.
struct Range {
  Range(Fields& fields, const char* what) : first(fields.whole(what)) {
    Fields ahead = fields;
    if (ahead.word() == "-1") {
      fields = ahead;
    } else {
      end = fields.whole(what) + 1;
    }
    if (end < first) refuse("the ", what, " runs backwards, from ", first, " to ", end - 1);
  }

  long long first;
  long long end = 0;
};

Fields headerOf(Lines& lines) {
  Fields fields;
  if (!lines.nextData(fields)) refuse("the file is empty");
  return fields;
}

struct Ranges {
  explicit Ranges(Fields fields) : rows(fields, "row range"), columns(fields, "column range") {
    fields.finish("ranges of rows and columns");
  }

  Range rows, columns;
};

void requireStart(long long first, long long expected) {
  if (first != expected)
    refuse("the rows start at ", first, ", but those of the ranks before end with ", expected - 1,
           "; the files are from different runs");
}

/// Calls read(lines) for each of `names`. `open` is the first, already open, if there are no others.
template <class Read>
void forEachFile(const std::vector<std::string>& names, Lines& open, Cursor& cursor, const Read& read) {
  if (names.size() <= 1) return read(open);
  for (const std::string& name : names) {
    Lines lines = cursor.openText(name);
    read(lines);
  }
}

void readMatrix(Lines& open, Cursor& cursor, const std::optional<RankFiles>& set, Target& target) {
  const std::vector<std::string> names = set ? set->list() : std::vector<std::string>();
  const std::string whereElse = set ? set->name(static_cast<int>(names.size())) + " is missing"
                                    : "the files of all ranks must be named NAME.00000, NAME.00001 and so on";
  std::optional<Ranges> last, whole;
  if (names.size() > 1) {
    Lines lines = cursor.openText(names.back());
    last.emplace(headerOf(lines));
  }
  long long nextRow = 0;
  forEachFile(names, open, cursor, [&](Lines& lines) {
    const Ranges own(headerOf(lines));
    if (!whole) {
      if (!set && own.rows.first > 1) refuse("the rows start at ", own.rows.first, "; ", whereElse);
      whole = own;
      whole->rows.end = std::max(own.rows.end, last.value_or(own).rows.end);
      whole->columns.end = std::max(own.columns.end, last.value_or(own).columns.end);
      nextRow = own.rows.first;
      target.begin({whole->rows.end - whole->rows.first, whole->columns.end - whole->columns.first});
    }
    requireStart(own.rows.first, nextRow);
    nextRow = own.rows.end;
    if (nextRow > whole->rows.end)
      refuse("the rows pass those of the last rank; the files are from different runs");
    for (Fields fields; lines.nextData(fields);) {
      const long long row = fields.whole("row index"), column = fields.whole("column index");
      if (row < own.rows.first || row >= own.rows.end)
        refuse("the row ", row, " is not among this file's, ", own.rows.first, " to ", own.rows.end - 1);
      if (column < whole->columns.first || column >= whole->columns.end)
        refuse("the column ", column, " is not among the matrix's, ", whole->columns.first, " to ",
               whole->columns.end - 1, "; ", whereElse);
      const double value = fields.real("value");
      fields.finish("value");
      target.add(static_cast<int>(row - whole->rows.first), static_cast<int>(column - whole->columns.first),
                 value);
    }
  });
}

/// Appends one rank's values. `nextRow` is the index with which they must start, once that is known.
void readVectorPart(Lines& lines, bool indexed, std::optional<long long>& nextRow,
                    std::vector<double>& values, Target& target) {
  Fields fields = headerOf(lines);
  long long count = 0;
  if (indexed) {
    Fields ahead = fields;
    ahead.word();
    const bool older = ahead.empty();
    if (older) fields = headerOf(lines);
    const Range rows(fields, "row range");
    requireStart(rows.first, nextRow.value_or(rows.first));
    nextRow = rows.first;
    count = rows.end - rows.first - (older ? 1 : 0);
  } else {
    count = fields.whole("number of values");
  }
  fields.finish("header of a vector");
  target.foresee(static_cast<long long>(values.size()) + count, 1);
  for (long long k = 0; k < count; ++k) {
    if (!lines.nextData(fields)) refuse("the file ends after ", k, " of its ", count, " values");
    if (nextRow && fields.whole("row index") != (*nextRow)++) refuse("expected the row ", *nextRow - 1);
    values.push_back(fields.real("value"));
    if (!std::isfinite(values.back())) refuse("the value is NaN or infinite; it must be finite");
    fields.finish("value");
  }
  if (lines.nextData(fields)) refuse("more values than the ", count, " that the header promises");
}

void readVector(Lines& open, Cursor& cursor, const std::optional<RankFiles>& set, Target& target) {
  const std::string given = cursor.path;
  std::optional<long long> nextRow;
  std::vector<double> values;
  forEachFile(set ? set->list() : std::vector<std::string>(), open, cursor, [&](Lines& lines) {
    readVectorPart(lines, !set || set->digits == rankDigits, nextRow, values, target);
  });
  cursor.moveTo(given);
  const auto rows = static_cast<long long>(values.size());
  target.begin({rows, 1, rows, Symmetry::general, true});
  for (int row = 0; row < rows; ++row) target.add(row, 0, values[row]);
}

}  // namespace

std::string firstHypreFile(const std::string& path) {
  if (findFile(path)) return path;
  if (const auto first = findFile(path + ".00000")) return *first;
  return findFile(path + ".INFO.0") ? findFile(path + ".0").value_or(path) : path;
}

bool isHypre(std::string_view head, const std::string& path, bool vector) {
  const Words header = takeWords(head), entry = takeWords(head);
  const auto isInteger = [](std::string_view word) {
    return word == "-1" || std::all_of(word.begin(), word.end(), Fields::isDigit);
  };
  if (header.empty() || !std::all_of(header.begin(), header.end(), isInteger)) return false;
  if (!vector) return header.size() == 4 && (entry.empty() || entry.size() == 3);
  if (setOf(path)) return header.size() <= 2;
  // Under another name, only hypre's way of printing a value tells its vector from two bare columns.
  return header.size() == 2 && entry.size() == 2 && entry[0] == header[0] &&
         entry[1].find_first_of("eE") != std::string_view::npos;
}

void readHypre(Lines& lines, Cursor& cursor, Target& target) {
  (target.wantsVectors() ? readVector : readMatrix)(lines, cursor, setOf(cursor.path), target);
}

}  // namespace iSchur::IO::Details
