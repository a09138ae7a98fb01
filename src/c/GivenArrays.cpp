#include "c/GivenArrays.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "parameters/Parse.hpp"
#include "parameters/Table.hpp"

namespace iSchur::Details {
namespace {

template <class T, class Given>
bool replace(std::vector<T>& kept, const Given* given, std::size_t count) {
  const std::vector<T> before = std::exchange(kept, std::vector<T>(given, given + count));
  return before != kept;
}

/// Collective. How many vectors of `length` the values make, which is at most `most`.
std::size_t countVectors(const Communicator& comm, const char* name, const std::vector<double>& values,
                         std::size_t length, Global most) {
  const std::string subject =
      "iSchur: \"ischur: " + std::string(name) + "\" on rank " + std::to_string(comm.rank());
  const auto own = static_cast<Global>(length > 0 ? (values.size() + length - 1) / length : 0);
  const auto count = static_cast<std::size_t>(std::min(comm.max(own), most));
  comm.agree([&] {
    if (values.size() != count * length)
      throw Error(subject + " has " + std::to_string(values.size()) + " values, but that rank has " +
                  std::to_string(length) + " rows.");
    if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
      throw Error(subject + " holds a NaN or an infinity.");
  });
  return count;
}

Vectors split(const Communicator& comm, const char* name, const std::vector<double>& values,
              std::size_t length) {
  Vectors vectors(countVectors(comm, name, values, length, INT_MAX));
  for (std::size_t i = 0; i < vectors.size(); ++i)
    vectors[i].assign(values.data() + i * length, values.data() + (i + 1) * length);
  return vectors;
}

}  // namespace

bool GivenArrays::set(const std::string& key, const std::int64_t* numbers, std::size_t count) {
  const std::string& full = parameterFor(fullKey(key)).key;
  if (full == "ischur: row cells") return replace(rowCells_, numbers, count);
  if (full != "ischur: partition" && full != "ischur: row kinds")
    throw Error("iSchur: \"" + full + "\" is not an array of whole numbers.");
  if (std::any_of(numbers, numbers + count, [](std::int64_t n) { return n < INT_MIN || n > INT_MAX; }))
    throw Error("iSchur: \"" + full + "\" holds a number beyond 2^31.");
  return replace(full == "ischur: partition" ? partition_ : rowKinds_, numbers, count);
}

bool GivenArrays::set(const std::string& key, const double* values, std::size_t count) {
  if (const auto [field, own] = splitFieldKey(fullKey(key)); field && own == "ischur: near null space")
    return replace(fieldNullSpaces_[*field].values, values, count);
  const std::string& full = parameterFor(fullKey(key)).key;
  if (full == "ischur: filter vector") return replace(filter_, values, count);
  if (full == "ischur: coarse vectors") return replace(coarseVectors_, values, count);
  if (full == "ischur: near null space") return replace(nearNullSpace_, values, count);
  if (full != "ischur: restriction weights") throw Error("iSchur: \"" + full + "\" is not a vector.");
  const bool comesOrGoes = weights_.empty() != (count == 0);  // each compute() reads them again
  replace(weights_, values, count);
  return comesOrGoes;
}

bool GivenArrays::set(const std::string& /*key*/, const char* const* names, std::size_t count) {
  if (std::count(names, names + count, nullptr) > 0) throw Error("iSchur: a field's name is a null pointer.");
  return replace(fieldNames_, names, count);
}

UserData GivenArrays::toData(const Communicator& comm, std::size_t length) const {
  UserData data;
  if (comm.any(!partition_.empty())) data.partition = partition_;
  if (comm.any(!rowCells_.empty())) data.rowCells = rowCells_;
  if (comm.any(!rowKinds_.empty())) data.rowKinds = rowKinds_;
  data.fieldNames = fieldNames_;
  data.fieldNullSpaces = fieldNullSpaces_;
  if (countVectors(comm, "filter vector", filter_, length, 1) > 0) data.filter = filter_;
  data.coarseVectors = split(comm, "coarse vectors", coarseVectors_, length);
  data.nearNullSpace = split(comm, "near null space", nearNullSpace_, length);
  if (comm.any(!weights_.empty()))
    data.weights = [this, comm, length] {
      countVectors(comm, "restriction weights", weights_, length, 1);
      return weights_;
    };
  return data;
}

}  // namespace iSchur::Details
