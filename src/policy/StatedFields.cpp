#include "policy/StatedFields.hpp"

#include <cmath>

namespace iSchur::Details {
namespace {

using std::to_string;

std::array<Global, mostFields> countRows(const Communicator& comm, const UserData& data) {
  std::array<Global, mostFields> counts{};
  if (data.fieldNames.empty()) return counts;
  for (const int kind : *data.rowKinds) ++counts[kind];
  comm.sumInPlace(counts.data(), mostFields);
  return counts;
}

std::vector<int> withRows(const std::array<Global, mostFields>& counts) {
  return Kernels::itemsWhere("iSchur::fields::present", mostFields,
                             [&](int field) { return counts[field] > 0; });
}

/// A name goes before a number.
bool means(const std::string& word, int field, const UserData& data) {
  const auto named = std::find(data.fieldNames.begin(), data.fieldNames.end(), word);
  return named != data.fieldNames.end() ? named - data.fieldNames.begin() == field : word == to_string(field);
}

void addNullSpace(const DistributedMatrix& A, int field, UserData& data) {
  const auto rows = static_cast<std::size_t>(std::count(data.rowKinds->begin(), data.rowKinds->end(), field));
  std::vector<double> values;
  Global own = 0;
  for (const auto& [word, given] : data.fieldNullSpaces) {
    if (!means(word, field, data)) continue;
    values.insert(values.end(), given.values.begin(), given.values.end());
    own += given.count.value_or(rows > 0 ? static_cast<Global>(given.values.size() / rows) : 0);
  }
  const Global count = A.comm().max(own);
  A.comm().agree([&] {
    const std::string subject = "iSchur: the near null space of the field \"" + data.fieldNames[field] + "\"";
    if (values.size() != count * rows)
      throw Error(subject + " has " + to_string(values.size()) + " values on rank " +
                  to_string(A.comm().rank()) + ", which has " + to_string(rows) + " of its rows.");
    if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
      throw Error(subject + " holds a NaN or an infinity.");
  });
  auto next = values.begin();
  for (Global k = 0; k < count; ++k) {
    std::vector<double>& vector = data.nearNullSpace.emplace_back(A.numRows(), 0.0);
    for (std::size_t row = 0; row < vector.size(); ++row)
      if ((*data.rowKinds)[row] == field) vector[row] = *next++;
  }
}

}  // namespace

void takeFieldStatements(const DistributedMatrix& A, const Options& options, UserData& data) {
  const Communicator& comm = A.comm();
  const bool areStated =
      data.rowKinds && !comm.any(data.rowKinds->size() != A.numRows() ||
                                 std::any_of(data.rowKinds->begin(), data.rowKinds->end(),
                                             [](int kind) { return kind < 0 || kind >= mostFields; }));
  data.fieldNames.resize(areStated ? mostFields : 0);
  for (std::size_t field = 0; field < data.fieldNames.size(); ++field)
    if (data.fieldNames[field].empty()) data.fieldNames[field] = to_string(field);
  if (areStated) {
    std::string names;
    for (const std::string& name : data.fieldNames) names += name + '\n';
    const auto digest = static_cast<double>(std::hash<std::string>()(names));
    if (comm.max(digest) != -comm.max(-digest))
      throw Error("iSchur: \"ischur: field names\" differs between the ranks.");
  }
  const std::vector<int> present = presentFields(comm, data);
  const auto require = [&](const std::string& word) {
    if (std::none_of(present.begin(), present.end(), [&](int field) { return means(word, field, data); }))
      throw Error("iSchur: \"ischur: field " + word +
                  "\" is for none of the fields that \"ischur: row kinds\" states, by a number from 0 to " +
                  to_string(mostFields - 1) + " for each row, and \"ischur: field names\" names.");
  };
  comm.agree([&] {
    for (const auto& [word, keys] : options.ofFields) require(word);
    for (const auto& [word, given] : data.fieldNullSpaces)
      if (!given.values.empty()) require(word);
  });
  for (const int field : present) addNullSpace(A, field, data);
  data.fieldNullSpaces.clear();
}

std::vector<int> presentFields(const Communicator& comm, const UserData& data) {
  return withRows(countRows(comm, data));
}

GivenValues keysOf(int field, const Options& options, const UserData& data) {
  GivenValues keys;
  for (const auto& [word, given] : options.ofFields)
    if (means(word, field, data)) keys.insert(given.begin(), given.end());
  return keys;
}

std::optional<int> fieldToSetApart(const Communicator& comm, const Options& options, const UserData& data) {
  const auto counts = countRows(comm, data);
  const std::vector<int> present = withRows(counts);
  if (present.size() < 2) return std::nullopt;
  const auto claim = [&](int field) {
    return std::pair(!keysOf(field, options, data).empty(), counts[field]);
  };
  return *std::max_element(present.begin(), present.end(), [&](int a, int b) { return claim(a) < claim(b); });
}

}  // namespace iSchur::Details
