#include "io/Read.hpp"

#include <algorithm>
#include <limits>
#include <new>

#include "io/Formats.hpp"
#include "io/MatrixTarget.hpp"
#include "io/Refusal.hpp"
#include "io/VectorTarget.hpp"

namespace iSchur::IO {
namespace {

using namespace Details;

/// Runs read(cursor), and gives a refusal the file and the line at which the cursor stood.
template <class Read>
auto withLocation(const std::string& path, const Read& read) {
  Cursor cursor{path, {}};
  const auto located = [&](const std::string& cause) {
    return Error(cursor.path + (cursor.line > 0 ? ": line " + std::to_string(cursor.line) : "") + ": " +
                 cause);
  };
  try {
    return read(cursor);
  } catch (const Refusal& refusal) {
    throw located(refusal.what());
  } catch (const std::bad_alloc&) {
    throw located("there is not enough memory to read the file");
  }
}

void readAnyFormat(Cursor& cursor, Target& target) {
  auto bytes = openBytes(cursor.path, cursor.progress);
  if (isPetscBinary(*bytes)) return readPetscBinary(*bytes, cursor.path, target);
  Lines lines(decodeText(std::move(bytes)), cursor.line);
  if (isMatrixMarket(lines.head())) {
    if (!readDuneRanks(cursor, target)) readMatrixMarket(lines, target);
  } else if (isHarwellBoeing(lines.head())) {
    readHarwellBoeing(lines, target);
  } else if (isHypre(lines.head(), cursor.path, target.wantsVectors())) {
    readHypre(lines, cursor, target);
  } else if (target.wantsVectors()) {
    readColumns(lines, target);
  } else {
    readMatrixMarket(lines, target);
  }
}

template <class AnyTarget, class Argument>
auto readInto(Argument argument, const std::string& path, const Progress& progress) {
  return withLocation(firstHypreFile(path), [&](Cursor& cursor) {
    cursor.progress = progress;
    AnyTarget target(argument);
    readAnyFormat(cursor, target);
    target.end();
    cursor.moveTo(path);
    return target.take();
  });
}

}  // namespace

SparseRows readMatrix(const std::string& path, const Progress& progress) {
  return readInto<MatrixTarget>(false, path, progress);
}

SparseRows readSystemMatrix(const std::string& path, const Progress& progress) {
  return readInto<MatrixTarget>(true, path, progress);
}

DenseColumns readVectors(const std::string& path, std::size_t rows, const Progress& progress) {
  return readInto<VectorTarget>(rows, path, progress);
}

std::vector<int> readPartition(const std::string& path, std::size_t cells) {
  // Subdomains may be empty, but each costs memory, so a stray large number must not make millions of them.
  const long long limit = std::clamp<std::size_t>(cells, 1 << 16, std::numeric_limits<int>::max());
  return withLocation(path, [&](Cursor& cursor) {
    Lines lines = cursor.openText(path);
    std::vector<int> subdomains;
    for (Fields fields; lines.nextData(fields);) {
      while (!fields.empty()) {
        const long long subdomain = fields.whole("subdomain");
        if (subdomain >= limit) refuse("the subdomain ", subdomain, " is too large for ", cells, " cells");
        if (subdomains.size() == cells) {
          refuse("more subdomain numbers than the ", cells,
                 " cells; give one for each cell, not for each row");
        }
        subdomains.push_back(static_cast<int>(subdomain));
      }
    }
    if (subdomains.size() < cells) {
      refuse("the file ends after ", subdomains.size(), " subdomain numbers, but the matrix has ", cells,
             " cells");
    }
    return subdomains;
  });
}

NamedRows readNames(const std::string& path, std::size_t rows, std::size_t mostNames) {
  return withLocation(path, [&](Cursor& cursor) {
    Lines lines = cursor.openText(path);
    NamedRows named{{}, {rows, 1, {}}};
    std::vector<double>& numbers = named.numbers.values;
    for (Fields fields; lines.nextData(fields);) {
      const std::string_view name = fields.word();
      if (!fields.empty()) refuse("a line must hold one name, without blanks");
      if (numbers.size() == rows) refuse("more names than the ", rows, " rows");
      const auto known = std::find(named.names.begin(), named.names.end(), name);
      numbers.push_back(static_cast<double>(known - named.names.begin()));
      if (known == named.names.end()) named.names.emplace_back(name);
      if (named.names.size() > mostNames) refuse("more than ", mostNames, " different names");
    }
    if (numbers.size() < rows)
      refuse("the file ends after ", numbers.size(), " names, but the matrix has ", rows, " rows");
    return named;
  });
}

std::string readText(const std::string& path) {
  return withLocation(path, [&](Cursor& /*cursor*/) {
    const auto stream = decodeText(openBytes(path, {}));
    std::string text;
    char piece[4096];
    while (const std::size_t got = stream->readSome(piece, sizeof piece)) {
      if (text.append(piece, got).size() > longestText)
        refuse("the text is longer than ", longestText >> 20, " MiB");
    }
    return text;
  });
}

}  // namespace iSchur::IO
