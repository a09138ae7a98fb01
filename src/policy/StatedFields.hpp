// The fields that the user has stated, by "row kinds", and what is given for each. All is collective.
#pragma once

#include "base/UserData.hpp"
#include "iSchur_Parameters.hpp"
#include "matrix/DistributedMatrix.hpp"
#include "parameters/Options.hpp"

namespace iSchur::Details {

/// Gives each kind a name, and adds the fields' near null spaces to that of the whole matrix. Kinds that are
/// not all from 0 to mostFields - 1 state no fields, and get no names. Throws Error for a sublist or a near
/// null space that fits no field.
void takeFieldStatements(const DistributedMatrix& A, const Options& options, UserData& data);

/// The stated fields that have rows, ascending.
std::vector<int> presentFields(const Communicator& comm, const UserData& data);

/// The sublists of a field, by its number and by its name, as one.
GivenValues keysOf(int field, const Options& options, const UserData& data);

/// The largest stated field, or of those that have a sublist. None unless there are several.
std::optional<int> fieldToSetApart(const Communicator& comm, const Options& options, const UserData& data);

}  // namespace iSchur::Details
